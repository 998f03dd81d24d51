-- skep migration, format 1
--   create user
--   create article
--   create tag
--   create comment
--   create login_attempt
--   create user_followers
--   create article_tags
--   create article_fans

-- Create tables
CREATE TABLE "login_attempt" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "account" TEXT NOT NULL,
  "address" TEXT NOT NULL,
  "at" TEXT NOT NULL
);
CREATE INDEX "login_attempt_account_idx" ON "login_attempt" ("account");
CREATE INDEX "login_attempt_address_idx" ON "login_attempt" ("address");
CREATE INDEX "login_attempt_at_idx" ON "login_attempt" ("at");
CREATE TABLE "tag" (
  "name" TEXT NOT NULL,
  PRIMARY KEY ("name")
);
CREATE TABLE "user" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "email" TEXT NOT NULL,
  "username" TEXT NOT NULL,
  "password_hash" TEXT NOT NULL,
  "bio" TEXT NOT NULL DEFAULT '',
  "image" TEXT NOT NULL DEFAULT '',
  "email_folded" TEXT NOT NULL
);
CREATE UNIQUE INDEX "user_username_key" ON "user" ("username");
CREATE UNIQUE INDEX "user_email_folded_key" ON "user" ("email_folded");
CREATE TABLE "user_followers" (
  "from_user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  "to_user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  PRIMARY KEY ("from_user_id", "to_user_id")
);
CREATE INDEX "user_followers_to_user_id_idx" ON "user_followers" ("to_user_id");
CREATE TABLE "article" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "slug" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "description" TEXT NOT NULL,
  "body" TEXT NOT NULL,
  "author_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE NO ACTION,
  "created_at" TEXT NOT NULL,
  "updated_at" TEXT NOT NULL
);
CREATE UNIQUE INDEX "article_slug_key" ON "article" ("slug");
CREATE INDEX "article_created_at_idx" ON "article" ("created_at");
CREATE INDEX "article_author_id_idx" ON "article" ("author_id");
CREATE TABLE "article_fans" (
  "article_id" INTEGER NOT NULL REFERENCES "article" ("id") ON DELETE CASCADE,
  "user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  PRIMARY KEY ("article_id", "user_id")
);
CREATE INDEX "article_fans_user_id_idx" ON "article_fans" ("user_id");
CREATE TABLE "article_tags" (
  "article_id" INTEGER NOT NULL REFERENCES "article" ("id") ON DELETE CASCADE,
  "tag_id" TEXT NOT NULL REFERENCES "tag" ("name") ON DELETE CASCADE,
  PRIMARY KEY ("article_id", "tag_id")
);
CREATE INDEX "article_tags_tag_id_idx" ON "article_tags" ("tag_id");
CREATE TABLE "comment" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "body" TEXT NOT NULL,
  "article_id" INTEGER NOT NULL REFERENCES "article" ("id") ON DELETE CASCADE,
  "author_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE NO ACTION,
  "created_at" TEXT NOT NULL,
  "updated_at" TEXT NOT NULL
);
CREATE INDEX "comment_created_at_idx" ON "comment" ("created_at");
CREATE INDEX "comment_article_id_idx" ON "comment" ("article_id");
CREATE INDEX "comment_author_id_idx" ON "comment" ("author_id");
