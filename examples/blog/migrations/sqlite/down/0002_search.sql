-- skep migration, format 1
--   drop post_search_v1
-- destroys: the table post_search_v1

-- skep migrate keeps what the tables have beyond the schema. Other runners stop here instead
SELECT json_extract('1', 'skep_check: Apply this with skep migrate. Any other way, an ON DELETE rule that the schema does not describe would change the ' || t.type || ' ' || t.name || '.') FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name COLLATE NOCASE NOT IN ('post_search_v1') THEN EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN ('post_search_v1') AND k.on_delete NOT IN ('NO ACTION', 'RESTRICT')) END; -- skep: {"op":"guard"}

-- Drop tables. Foreign keys are checked at the end
PRAGMA defer_foreign_keys = on;
DROP TABLE IF EXISTS "post_search_v1"; -- skep: {"op":"dropTable","table":"post_search_v1"}
