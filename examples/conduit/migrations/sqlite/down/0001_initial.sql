-- skep migration, format 1
--   drop user
--   drop article
--   drop tag
--   drop comment
--   drop login_attempt
--   drop user_followers
--   drop article_tags
--   drop article_fans
-- destroys: the table user
-- destroys: the table article
-- destroys: the table tag
-- destroys: the table comment
-- destroys: the table login_attempt
-- destroys: the table user_followers
-- destroys: the table article_tags
-- destroys: the table article_fans

-- Stop if anything outside the schema would be lost
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name NOT IN ('user', 'article', 'tag', 'comment', 'login_attempt', 'user_followers', 'article_tags', 'article_fans') THEN EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN ('user', 'article', 'tag', 'comment', 'login_attempt', 'user_followers', 'article_tags', 'article_fans') AND k.on_delete <> 'NO ACTION') END)) THEN 'skep_check: A table outside the schema has an ON DELETE rule for one of user, article, tag, comment, login_attempt, user_followers, article_tags, article_fans, and would lose data. Add it to the schema, or drop its foreign key.' ELSE '$' END);

-- Drop tables. Foreign keys are checked at the end
PRAGMA defer_foreign_keys = on;
DROP TABLE "comment";
DROP TABLE "article_tags";
DROP TABLE "article_fans";
DROP TABLE "article";
DROP TABLE "user_followers";
DROP TABLE "user";
DROP TABLE "tag";
DROP TABLE "login_attempt";
