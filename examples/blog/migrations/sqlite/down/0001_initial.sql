-- skep migration, format 1
--   drop user
--   drop post
--   drop tag
--   drop comment
--   drop login_attempt
--   drop post_tags
-- destroys: the table user
-- destroys: the table post
-- destroys: the table tag
-- destroys: the table comment
-- destroys: the table login_attempt
-- destroys: the table post_tags

-- Stop if anything outside the schema would be lost
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name NOT IN ('user', 'post', 'tag', 'comment', 'login_attempt', 'post_tags') THEN EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN ('user', 'post', 'tag', 'comment', 'login_attempt', 'post_tags') AND k.on_delete <> 'NO ACTION') END)) THEN 'skep_check: A table outside the schema has an ON DELETE rule for one of user, post, tag, comment, login_attempt, post_tags, and would lose data. Add it to the schema, or drop its foreign key.' ELSE '$' END);

-- Drop tables. Foreign keys are checked at the end
PRAGMA defer_foreign_keys = on;
DROP TABLE IF EXISTS "comment";
DROP TABLE IF EXISTS "post_tags";
DROP TABLE IF EXISTS "post";
DROP TABLE IF EXISTS "user";
DROP TABLE IF EXISTS "tag";
DROP TABLE IF EXISTS "login_attempt";
