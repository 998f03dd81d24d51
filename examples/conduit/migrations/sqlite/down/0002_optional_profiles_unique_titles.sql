-- skep migration, format 1
--   change user.bio
--   change user.image
--   drop index article_author_id_title_key
--   add index article_author_id_idx

-- Stop if anything outside the schema would be lost
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name NOT IN ('user', 'user_followers', 'article_fans') THEN EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN ('user', 'user_followers', 'article_fans') AND k.on_delete NOT IN ('NO ACTION', 'RESTRICT')) END)) THEN 'skep_check: A table outside the schema has an ON DELETE rule for one of user, user_followers, article_fans, and would lose data. Add it to the schema, or drop its foreign key.' ELSE '$' END);
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM pragma_table_xinfo('user') GROUP BY NULL HAVING count(*) <> 7 OR max(name COLLATE NOCASE NOT IN ('id', 'email', 'username', 'password_hash', 'bio', 'image', 'email_folded')) UNION ALL SELECT 1 FROM sqlite_master WHERE tbl_name = 'user' COLLATE NOCASE AND sql IS NOT NULL AND name NOT IN ('user', 'user_username_key', 'user_email_folded_key'))) THEN 'skep_check: user must be rebuilt, but has a column, index or trigger that differs from the schema. Drop that first, and make it again afterwards.' ELSE '$' END);
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM pragma_table_xinfo('user_followers') GROUP BY NULL HAVING count(*) <> 2 OR max(name COLLATE NOCASE NOT IN ('from_user_id', 'to_user_id')) UNION ALL SELECT 1 FROM sqlite_master WHERE tbl_name = 'user_followers' COLLATE NOCASE AND sql IS NOT NULL AND name NOT IN ('user_followers', 'user_followers_to_user_id_idx'))) THEN 'skep_check: user_followers must be rebuilt, but has a column, index or trigger that differs from the schema. Drop that first, and make it again afterwards.' ELSE '$' END);
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM pragma_table_xinfo('article_fans') GROUP BY NULL HAVING count(*) <> 2 OR max(name COLLATE NOCASE NOT IN ('article_id', 'user_id')) UNION ALL SELECT 1 FROM sqlite_master WHERE tbl_name = 'article_fans' COLLATE NOCASE AND sql IS NOT NULL AND name NOT IN ('article_fans', 'article_fans_user_id_idx'))) THEN 'skep_check: article_fans must be rebuilt, but has a column, index or trigger that differs from the schema. Drop that first, and make it again afterwards.' ELSE '$' END);
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM sqlite_master WHERE name COLLATE NOCASE IN ('user', 'user_followers', 'article_fans') AND (sql LIKE '%CHECK(%' OR sql LIKE '%CHECK (%' OR sql LIKE '% COLLATE %'))) THEN 'skep_check: Rebuilding user, user_followers, article_fans would lose a CHECK or COLLATE clause. Copy it into the CREATE TABLE below if you want to keep it, and delete this line.' ELSE '$' END);

-- Drop indexes and columns
DROP INDEX "article_author_id_title_key";

-- Set aside the rows of the tables that change, and of those that dropping them would reach
CREATE TABLE "skep_old_user" AS SELECT "id", "email", "username", "password_hash", "bio", "image", "email_folded" FROM "user";
CREATE TABLE "skep_old_user_followers" AS SELECT "from_user_id", "to_user_id" FROM "user_followers";
CREATE TABLE "skep_old_article_fans" AS SELECT "article_id", "user_id" FROM "article_fans";
CREATE TABLE skep_counters (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, seq INTEGER);
INSERT INTO skep_counters (name, seq) SELECT name, seq FROM sqlite_sequence WHERE name IN ('user');

-- Drop tables. Foreign keys are checked at the end
PRAGMA defer_foreign_keys = on;
DROP TABLE IF EXISTS "user_followers";
DROP TABLE IF EXISTS "article_fans";
DROP TABLE IF EXISTS "user";

-- Create tables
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
CREATE TABLE "article_fans" (
  "article_id" INTEGER NOT NULL REFERENCES "article" ("id") ON DELETE CASCADE,
  "user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  PRIMARY KEY ("article_id", "user_id")
);
CREATE INDEX "article_fans_user_id_idx" ON "article_fans" ("user_id");
CREATE TABLE "user_followers" (
  "from_user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  "to_user_id" INTEGER NOT NULL REFERENCES "user" ("id") ON DELETE CASCADE,
  PRIMARY KEY ("from_user_id", "to_user_id")
);
CREATE INDEX "user_followers_to_user_id_idx" ON "user_followers" ("to_user_id");

-- Put the rows back
INSERT INTO sqlite_sequence (name, seq) SELECT name, seq FROM skep_counters;
DROP TABLE skep_counters;
INSERT INTO "user" ("id", "email", "username", "password_hash", "bio", "image", "email_folded")
  SELECT "id", "email", "username", "password_hash", coalesce("bio", ''), coalesce("image", ''), "email_folded" FROM "skep_old_user";
INSERT INTO "article_fans" ("article_id", "user_id")
  SELECT "article_id", "user_id" FROM "skep_old_article_fans";
INSERT INTO "user_followers" ("from_user_id", "to_user_id")
  SELECT "from_user_id", "to_user_id" FROM "skep_old_user_followers";
DROP TABLE "skep_old_user";
DROP TABLE "skep_old_user_followers";
DROP TABLE "skep_old_article_fans";

-- Add columns and indexes
CREATE INDEX "article_author_id_idx" ON "article" ("author_id");
