// What PostgreSQL has around the tables of a migration.
import { ddlDialects } from '../ddl/dialects.ts'
import { query, type RowsOf, type Send, selectAll } from '../ddl/send.ts'
import type { Catalog } from './conflicts.ts'
import { type Constraint, readConstraint, readIndex } from './constraints.ts'
import type { Migration } from './migration.ts'
import type { Program } from './programs.ts'
import { namesIn, parse } from './syntax.ts'

const { quote, text } = ddlDialects.postgres

/** `tables` is a select of their oids. */
const catalogQueries = (tables: string) => ({
  // Collation, storage and compression are given only where they are not the type's own.
  columns: query(
    [
      'table',
      'name',
      'customType',
      'takesCollation',
      'collation',
      'storage',
      'compression',
      'isIdentity',
    ],
    `SELECT t.relname::text, a.attname::text,
      CASE WHEN y.typtype = 'd' OR y.typname = 'citext' THEN format_type(y.oid, NULL) END,
      CASE WHEN a.attcollation <> 0 THEN 'yes' END,
      CASE WHEN a.attcollation <> y.typcollation THEN a.attcollation::regcollation::text END,
      CASE WHEN a.attstorage <> y.typstorage THEN a.attstorage::text END,
      to_jsonb(a) ->> 'attcompression', a.attidentity::text
      FROM pg_attribute a JOIN pg_class t ON t.oid = a.attrelid JOIN pg_type y ON y.oid = a.atttypid
      WHERE t.oid IN (${tables}) AND a.attnum > 0 AND NOT a.attisdropped`,
  ),
  constraints: query(
    ['table', 'name', 'sql', 'comment'],
    `SELECT t.relname::text, c.conname::text, pg_get_constraintdef(c.oid), obj_description(c.oid, 'pg_constraint')
      FROM pg_constraint c JOIN pg_class t ON t.oid = c.conrelid
      WHERE (c.conrelid IN (${tables}) OR c.confrelid IN (${tables})) AND c.contype IN ('p', 'u', 'f', 'c', 'x') AND c.conparentid = 0`,
  ),
  indexes: query(
    ['table', 'name', 'sql'],
    `SELECT t.relname::text, n.relname::text, pg_get_indexdef(n.oid)
      FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid JOIN pg_class n ON n.oid = i.indexrelid
      WHERE t.oid IN (${tables})
      AND NOT EXISTS (SELECT 1 FROM pg_constraint WHERE conindid = n.oid AND contype IN ('p', 'u', 'x'))`,
  ),
  // Bit 16 of a trigger's type stands for UPDATE.
  triggers: query(
    ['table', 'name', 'definition', 'body', 'firesOnUpdate', 'enabled'],
    `SELECT t.relname::text, g.tgname::text, pg_get_triggerdef(g.oid), p.prosrc,
      CASE WHEN g.tgtype & 16 <> 0 THEN 'yes' END, g.tgenabled::text
      FROM pg_trigger g JOIN pg_class t ON t.oid = g.tgrelid JOIN pg_proc p ON p.oid = g.tgfoid
      WHERE NOT g.tgisinternal AND pg_table_is_visible(t.oid)`,
  ),
  // Views, policies, generated columns and so on, which keep a column from being dropped or
  // changed. `isOfTable` marks one that belongs to the same table, and so is dropped with it.
  dependents: query(
    ['table', 'column', 'description', 'name', 'isOfTable'],
    `SELECT t.relname::text, a.attname::text,
      CASE WHEN v.oid IS NOT NULL THEN 'view ' || v.relname WHEN g.attname IS NOT NULL THEN 'generated column ' || g.attname
        ELSE pg_describe_object(d.classid, d.objid, d.objsubid) END,
      coalesce(v.relname, g.attname, r.rulename, k.tgname, p.polname)::text,
      CASE WHEN t.oid IN (r.ev_class, g.attrelid, k.tgrelid, p.polrelid) THEN 'yes' END
      FROM pg_depend d JOIN pg_class t ON t.oid = d.refobjid
      LEFT JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum = d.refobjsubid
      LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
      LEFT JOIN pg_class v ON v.oid = r.ev_class AND r.rulename = '_RETURN'
      LEFT JOIN pg_trigger k ON d.classid = 'pg_trigger'::regclass AND k.oid = d.objid
      LEFT JOIN pg_policy p ON d.classid = 'pg_policy'::regclass AND p.oid = d.objid
      LEFT JOIN pg_attrdef f ON d.classid = 'pg_attrdef'::regclass AND f.oid = d.objid
      LEFT JOIN pg_attribute g ON g.attrelid = f.adrelid AND g.attnum = f.adnum
      WHERE d.refclassid = 'pg_class'::regclass AND t.oid IN (${tables}) AND d.deptype = 'n'
      AND d.classid <> 'pg_constraint'::regclass`,
  ),
})

type Rows = RowsOf<ReturnType<typeof catalogQueries>>

export interface PostgresCatalog extends Catalog {
  readonly columns: Rows['columns']
  readonly triggers: Rows['triggers']
  readonly dependents: Rows['dependents']
  readonly comments: ReadonlyMap<Constraint, string>
}

/** A trigger's arguments may name columns, as those of tsvector_update_trigger do. */
function toProgram({ table, name, definition, body }: Rows['triggers'][number]): Program {
  return {
    kind: 'trigger',
    name,
    table,
    sql: body,
    columns: namesIn(parse(definition, 'postgres').at(-1)),
  }
}

export async function readPostgresCatalog(
  migration: Migration,
  read: Send,
): Promise<PostgresCatalog> {
  const names = migration.tables.map(text).join(', ')
  const rows = await selectAll(
    read,
    catalogQueries(
      `SELECT oid FROM pg_class WHERE relname IN (${names}) AND pg_table_is_visible(oid)`,
    ),
  )
  const remaining = <Row extends { name: string; table: string }>(all: Row[]) =>
    all.filter((row) => !migration.dropsByHand(row))
  const namesOf = (name: string) => ({
    name,
    columns: rows.columns.filter(({ table }) => table === name).map((column) => column.name),
  })
  const comments = new Map<Constraint, string>()
  const constraints = remaining(rows.constraints).map(({ table, name, sql, comment }) => {
    const constraint = readConstraint(
      namesOf(table),
      `CONSTRAINT ${quote(name)} ${sql}`,
      'postgres',
    )
    if (comment) comments.set(constraint, comment)
    return constraint
  })
  const indexes = remaining(rows.indexes).map(({ table, name, sql }) =>
    readIndex(namesOf(table), name, sql, 'postgres'),
  )
  const triggers = remaining(rows.triggers)
  return {
    columns: rows.columns,
    constraints: [...constraints, ...indexes],
    programs: triggers.map(toProgram),
    triggers,
    dependents: remaining(rows.dependents),
    comments,
  }
}
