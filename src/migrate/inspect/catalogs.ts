// How each database is asked what it holds. Every select gives the same cells on all three.
import { singleQuoted } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'

export interface CatalogQueries {
  /**
   * Table, name, type, nullable, default as SQL, and `auto`, `always`, `computed` or nothing. The
   * last is `escaped` for a default that is an expression as Oracle's MySQL shows it.
   */
  readonly columns: string
  /**
   * Table, index, column (null for an expression), and `primary`, `unique`, `plain` or `special`.
   */
  readonly indexes: string
  /** Table, constraint, column, parent, the parent's column, and the delete and update rules. */
  readonly keys: string
  /** Kind and name of what a schema cannot express, such as views and triggers. */
  readonly others: string
  /** Table and SQL of the checks, where one with `json_valid` is what marks a column as JSON. */
  readonly checks?: string
  /** For one view, the cells of `columns`, where those leave views out. */
  readonly viewColumns?: (view: string) => string
  /** Whether a column's type leaves open what it holds. */
  readonly needsSamples?: true
}

// D1 refuses a pragma on its own tables. The LIMIT makes SQLite filter them out before it runs any.
const sqliteTables =
  "(SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '_cf_*' AND sql NOT LIKE 'CREATE VIRTUAL%' LIMIT -1) t"

const sqlite: CatalogQueries = {
  needsSamples: true,
  checks: `SELECT name AS c0, sql AS c1 FROM ${sqliteTables}`,
  viewColumns: (view) =>
    `SELECT ${singleQuoted(view)} AS c0, name AS c1, type AS c2, 1 AS c3, NULL AS c4, NULL AS c5 FROM pragma_table_info(${singleQuoted(view)})`,
  columns: `SELECT t.name AS c0, c.name AS c1, c.type AS c2, NOT (c."notnull" OR c.pk) AS c3, c.dflt_value AS c4,
    CASE WHEN c.hidden THEN 'computed' WHEN c.pk AND upper(c.type) = 'INTEGER'
      AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name) WHERE origin = 'pk') THEN 'auto' END AS c5
    FROM ${sqliteTables}, pragma_table_xinfo(t.name) c ORDER BY t.name, c.cid`,
  indexes: `SELECT t.name AS c0, '' AS c1, c.name AS c2, 'primary' AS c3, c.pk AS c4 FROM ${sqliteTables}, pragma_table_info(t.name) c WHERE c.pk
    UNION ALL SELECT t.name, i.name, c.name, CASE WHEN i.partial THEN 'special' WHEN i."unique" THEN 'unique' ELSE 'plain' END, c.seqno
    FROM ${sqliteTables}, pragma_index_list(t.name) i, pragma_index_info(i.name) c WHERE i.origin <> 'pk' ORDER BY 1, 2, 5`,
  keys: `SELECT t.name AS c0, k.id AS c1, k."from" AS c2, k."table" AS c3, k."to" AS c4, k.on_delete AS c5, k.on_update AS c6
    FROM ${sqliteTables}, pragma_foreign_key_list(t.name) k ORDER BY t.name, k.id, k.seq`,
  others: `SELECT type AS c0, name AS c1 FROM sqlite_master WHERE type IN ('view', 'trigger')
    UNION ALL SELECT 'virtual table', name FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL%'
    UNION ALL SELECT 'check constraint on', name FROM ${sqliteTables} WHERE sql LIKE '%CHECK(%' OR sql LIKE '%CHECK (%'
    UNION ALL SELECT 'collation on', name FROM ${sqliteTables} WHERE sql LIKE '%COLLATE NOCASE%' ORDER BY 1, 2`,
}

const inSchema = 't.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())'
const postgresTables = `${inSchema} AND t.relkind IN ('r', 'p') AND NOT t.relispartition`
const postgresRule = (code: string) =>
  `CASE ${code} WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT' ELSE 'NO ACTION' END`

const postgresEnum = (type: string) =>
  `(SELECT 'enum(' || string_agg('''' || replace(enumlabel, '''', '''''') || '''', ',' ORDER BY enumsortorder) || ')' FROM pg_enum WHERE enumtypid = ${type})`

/** An identity column has no default, but counts up as if it had this one. */
const identityDefault = `CASE WHEN a.attidentity <> '' THEN
  'nextval(' || quote_literal(pg_get_serial_sequence(t.oid::regclass::text, a.attname)::regclass::text) || '::regclass)' END`

const postgres: CatalogQueries = {
  // A domain, `y`, is given as the type that it is made from.
  columns: `SELECT t.relname::text, a.attname::text,
    coalesce(${postgresEnum('coalesce(y.typbasetype, a.atttypid)')},
      ${postgresEnum('(SELECT typelem FROM pg_type WHERE oid = a.atttypid)')} || '[]', format_type(y.typbasetype, y.typtypmod), format_type(a.atttypid, a.atttypmod)),
    NOT (a.attnotnull OR coalesce(y.typnotnull, false)), coalesce(pg_get_expr(d.adbin, d.adrelid), y.typdefault, ${identityDefault}),
    CASE WHEN a.attgenerated <> '' THEN 'computed' WHEN a.attidentity = 'a' THEN 'always'
      WHEN a.attidentity <> '' OR pg_get_expr(d.adbin, d.adrelid) LIKE 'nextval(%' THEN 'auto' END
    FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid LEFT JOIN pg_attrdef d ON d.adrelid = t.oid AND d.adnum = a.attnum
    LEFT JOIN pg_type y ON y.oid = a.atttypid AND y.typtype = 'd'
    WHERE ${inSchema} AND t.relkind IN ('r', 'p', 'v', 'm') AND NOT t.relispartition AND a.attnum > 0 AND NOT a.attisdropped
    ORDER BY t.relname, a.attnum`,
  indexes: `SELECT t.relname::text, n.relname::text, a.attname::text,
    CASE WHEN i.indisprimary THEN 'primary' WHEN i.indpred IS NOT NULL OR m.amname <> 'btree' THEN 'special' WHEN i.indisunique THEN 'unique' ELSE 'plain' END
    FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid JOIN pg_class n ON n.oid = i.indexrelid JOIN pg_am m ON m.oid = n.relam
    CROSS JOIN unnest(i.indkey) WITH ORDINALITY k(number, place) LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.number
    WHERE ${postgresTables} AND k.place <= i.indnkeyatts ORDER BY t.relname, n.relname, k.place`,
  keys: `SELECT t.relname::text, c.conname::text, a.attname::text,
    CASE WHEN p.relnamespace = t.relnamespace THEN p.relname::text ELSE p.oid::regclass::text END, b.attname::text,
    ${postgresRule('c.confdeltype')}, ${postgresRule('c.confupdtype')}
    FROM pg_constraint c JOIN pg_class t ON t.oid = c.conrelid JOIN pg_class p ON p.oid = c.confrelid
    CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY k(own, other, place)
    JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = k.own JOIN pg_attribute b ON b.attrelid = p.oid AND b.attnum = k.other
    WHERE ${postgresTables} AND c.contype = 'f' AND c.conparentid = 0 ORDER BY t.relname, c.conname, k.place`,
  others: `SELECT 'view', t.relname::text FROM pg_class t WHERE ${inSchema} AND t.relkind IN ('v', 'm')
    UNION ALL SELECT 'partition', t.relname::text FROM pg_class t WHERE ${inSchema} AND t.relkind IN ('r', 'p') AND t.relispartition
    UNION ALL SELECT 'foreign table', t.relname::text FROM pg_class t WHERE ${inSchema} AND t.relkind = 'f'
    UNION ALL SELECT 'schema', n.nspname::text FROM pg_namespace n JOIN pg_class t ON t.relnamespace = n.oid
      WHERE t.relkind = 'r' AND n.nspname !~ '^pg_' AND n.nspname NOT IN ('information_schema', current_schema())
    UNION ALL SELECT 'trigger', g.tgname::text FROM pg_trigger g JOIN pg_class t ON t.oid = g.tgrelid WHERE ${inSchema} AND NOT g.tgisinternal
    UNION ALL SELECT 'rule', r.rulename::text || ' on ' || t.relname::text FROM pg_rewrite r JOIN pg_class t ON t.oid = r.ev_class WHERE ${postgresTables}
    UNION ALL SELECT 'row security on', t.relname::text FROM pg_class t WHERE ${postgresTables} AND t.relrowsecurity
    UNION ALL SELECT 'check constraint on', t.relname::text FROM pg_constraint c JOIN pg_class t ON t.oid = c.conrelid WHERE ${inSchema} AND c.contype IN ('c', 'x')
    ORDER BY 1, 2`,
}

const mysql: CatalogQueries = {
  // MariaDB gives a default as SQL. MySQL gives a constant bare, bytes and bits as literals,
  // and marks an expression.
  columns: `SELECT table_name AS c0, column_name AS c1, CAST(column_type AS CHAR) AS c2, is_nullable = 'YES' AS c3,
    CAST(IF(version() LIKE '%MariaDB%' OR extra LIKE '%DEFAULT_GENERATED%' OR column_default IS NULL OR data_type IN ('bit', 'binary', 'varbinary') AND column_default <> '',
      column_default, quote(column_default)) AS CHAR) AS c4,
    CASE WHEN extra LIKE '%auto_increment%' THEN 'auto' WHEN extra LIKE '% GENERATED%' THEN 'computed'
      WHEN extra LIKE '%DEFAULT_GENERATED%' THEN 'escaped' END AS c5
    FROM information_schema.columns WHERE table_schema = database() ORDER BY table_name, ordinal_position`,
  indexes: `SELECT table_name AS c0, index_name AS c1, column_name AS c2,
    CASE WHEN index_name = 'PRIMARY' THEN 'primary' WHEN sub_part IS NOT NULL OR index_type <> 'BTREE' THEN 'special' WHEN non_unique = 0 THEN 'unique' ELSE 'plain' END AS c3
    FROM information_schema.statistics WHERE table_schema = database() ORDER BY table_name, index_name, seq_in_index`,
  keys: `SELECT k.table_name AS c0, k.constraint_name AS c1, k.column_name AS c2, k.referenced_table_name AS c3, k.referenced_column_name AS c4, r.delete_rule AS c5, r.update_rule AS c6
    FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r ON r.constraint_name = k.constraint_name AND r.table_name = k.table_name
    WHERE k.table_schema = database() AND r.constraint_schema = database() AND k.referenced_table_name IS NOT NULL
    ORDER BY k.table_name, k.constraint_name, k.ordinal_position`,
  checks: `SELECT t.table_name AS c0, CAST(c.check_clause AS CHAR) AS c1
    FROM information_schema.table_constraints t JOIN information_schema.check_constraints c ON c.constraint_name = t.constraint_name
    WHERE t.table_schema = database() AND c.constraint_schema = database() AND t.constraint_type = 'CHECK'`,
  others: `SELECT 'view' AS c0, table_name AS c1 FROM information_schema.views WHERE table_schema = database()
    UNION ALL SELECT 'trigger', trigger_name FROM information_schema.triggers WHERE trigger_schema = database()
    UNION ALL SELECT 'check constraint on', table_name FROM information_schema.table_constraints WHERE table_schema = database() AND constraint_type = 'CHECK'
    ORDER BY 1, 2`,
}

export const catalogQueries: Record<DialectName, CatalogQueries> = { sqlite, postgres, mysql }
