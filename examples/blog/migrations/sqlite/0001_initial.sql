-- skep migration, format 1
--   create user
--   create post
--   create tag
--   create comment
--   create login_attempt
--   create post_tags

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
  "name" TEXT NOT NULL,
  "password_hash" TEXT NOT NULL,
  "staff" INTEGER NOT NULL DEFAULT false,
  "name_folded" TEXT NOT NULL
);
CREATE UNIQUE INDEX "user_name_folded_key" ON "user" ("name_folded");
CREATE TABLE "post" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL,
  "body" TEXT NOT NULL,
  "cover" TEXT,
  "created_at" TEXT NOT NULL,
  "author_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE NO ACTION
);
CREATE INDEX "post_created_at_idx" ON "post" ("created_at");
CREATE INDEX "post_author_id_idx" ON "post" ("author_id");
CREATE TABLE "post_tags" (
  "post_id" INTEGER NOT NULL REFERENCES "post" ("id") ON DELETE CASCADE,
  "tag_id" TEXT NOT NULL REFERENCES "tag" ("name") ON DELETE CASCADE,
  PRIMARY KEY ("post_id", "tag_id")
);
CREATE INDEX "post_tags_tag_id_idx" ON "post_tags" ("tag_id");
CREATE TABLE "comment" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "body" TEXT NOT NULL,
  "created_at" TEXT NOT NULL,
  "post_id" INTEGER NOT NULL REFERENCES "post" ("id") ON DELETE CASCADE,
  "author_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE
);
CREATE INDEX "comment_post_id_idx" ON "comment" ("post_id");
CREATE INDEX "comment_author_id_idx" ON "comment" ("author_id");
