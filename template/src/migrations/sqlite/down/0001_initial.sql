-- skep migration, format 1
--   drop note
-- destroys: the table note

-- Stop if anything outside the schema would be lost
SELECT json_extract('1', CASE WHEN NOT (NOT EXISTS (SELECT 1 FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name NOT IN ('note') THEN EXISTS (SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN ('note') AND k.on_delete <> 'NO ACTION') END)) THEN 'skep_check: A table outside the schema has an ON DELETE rule for one of note, and would lose data. Add it to the schema, or drop its foreign key.' ELSE '$' END);

-- Drop tables. Foreign keys are checked at the end
PRAGMA defer_foreign_keys = on;
DROP TABLE "note";
