// SQLite changes a column by making its table anew. D1 cannot turn foreign keys off, and dropping the old table
// deletes or unlinks the rows that point at it. So those tables are set aside and made anew with it.
import type { TableDescription as Table } from '../../orm/internal.ts'
import { childrenFirst, createTable, defaultLiteral } from '../ddl.ts'
import type { Changes, ColumnChange, TableChange } from '../plan/diff.ts'
import { named } from '../plan/pairing.ts'
import { dropInOrder } from '../sqlite-drops.ts'
import { refuseIf } from './checks.ts'
import { type Line, type Spelling, section, strictly } from './spelling.ts'
import { converted, ddl } from './sqlite-spelling.ts'

const { quote } = ddl
const literals = (items: readonly { name: string }[]) =>
  items.map(({ name }) => ddl.text(name)).join(', ')
const aside = ({ to }: TableChange) => quote(`skep_old_${to.name}`)

/** The given tables, and all that a delete from them or from a dropped table would reach. */
export function withDependents(
  start: readonly TableChange[],
  { kept, dropped }: Changes,
): TableChange[] {
  const found = new Set(start)
  const emptied = new Set([...dropped, ...start.map(({ from }) => from)].map(({ name }) => name))
  for (const parent of emptied) {
    for (const change of kept) {
      if (
        !change.from.foreignKeys.some((key) => key.table === parent && key.onDelete !== 'restrict')
      ) {
        continue
      }
      found.add(change)
      emptied.add(change.from.name)
    }
  }
  return kept.filter((change) => found.has(change))
}

/** No pragma lists a table's checks and collations, so they are looked for in its SQL, unless skep's own has the words. */
function clauseChecks(spelling: Spelling, tables: readonly Table[]): string[] {
  const plain = tables.filter(
    (table) => !/check ?\(|collate /i.test(createTable(ddl, table).join()),
  )
  if (!plain.length) return []
  const clauses = ['CHECK(', 'CHECK (', ' COLLATE ']
    .map((clause) => `sql LIKE '%${clause}%'`)
    .join(' OR ')
  const select = `SELECT 1 FROM sqlite_master WHERE name COLLATE NOCASE IN (${literals(plain)}) AND (${clauses})`
  const names = plain.map(({ name }) => name).join(', ')
  const message = `Rebuilding ${names} would lose a CHECK or COLLATE clause. Copy it into the CREATE TABLE below if you want to keep it, and delete this line.`
  return [refuseIf(spelling, select, message)]
}

/** Refuses where something that the schema does not know of would be lost with the old tables. */
export function strangerChecks(
  spelling: Spelling,
  rebuilt: readonly TableChange[],
  dropped: readonly Table[],
): string[] {
  const old = rebuilt.map(({ from }) => from)
  const going = literals([...old, ...dropped])
  if (!going) return []
  // D1 refuses a look into its own tables, so they are ruled out before the pragma is asked.
  const keys = `SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN (${going}) AND k.on_delete NOT IN ('NO ACTION', 'RESTRICT')`
  const outsiders = `SELECT 1 FROM sqlite_master t WHERE CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name NOT IN (${going}) THEN EXISTS (${keys}) END`
  const own = old.map((table) => {
    const columns = `SELECT 1 FROM pragma_table_xinfo(${ddl.text(table.name)}) GROUP BY NULL HAVING count(*) <> ${table.columns.length} OR max(name COLLATE NOCASE NOT IN (${literals(table.columns)}))`
    const extras = `SELECT 1 FROM sqlite_master WHERE tbl_name = ${ddl.text(table.name)} COLLATE NOCASE AND sql IS NOT NULL AND name NOT IN (${literals([table, ...table.indexes])})`
    const message = `${table.name} must be rebuilt, but has a column, index or trigger that differs from the schema. Drop that first, and make it again afterwards.`
    return refuseIf(spelling, `${columns} UNION ALL ${extras}`, message)
  })
  const names = [...old, ...dropped].map(({ name }) => name).join(', ')
  const message = `A table outside the schema has an ON DELETE rule for one of ${names}, and would lose data. Add it to the schema, or drop its foreign key.`
  return [refuseIf(spelling, outsiders, message), ...own, ...clauseChecks(spelling, old)]
}

/** Rows that cascade in a circle are unhooked first, since D1 follows a chain of deletes only so deep. */
function unhook(
  table: Table,
  before: readonly Table[],
  name: (table: string, column?: string) => string,
): string[] {
  return table.foreignKeys.flatMap(({ column, table: parent, references, onDelete }) => {
    if (onDelete !== 'cascade' || !named(before, parent)) return []
    const update = `UPDATE ${name(table.name)} SET ${name(table.name, column)} =`
    if (named(table.columns, column)?.nullable) return `${update} NULL`
    const unique = table.indexes.some((index) => index.unique && index.columns.includes(column))
    return parent === table.name && !unique ? `${update} ${name(parent, references)}` : []
  })
}

function dropAll(rebuilt: readonly TableChange[], dropped: readonly Table[]): string[] {
  const name = (table: string, column?: string) => {
    const change = rebuilt.find(({ from }) => from.name === table)
    if (column === undefined) return quote(change?.to.name ?? table)
    return quote(change?.columns.find(({ from }) => from?.name === column)?.to.name ?? column)
  }
  const tables = childrenFirst([...rebuilt.map(({ from }) => from), ...dropped])
  return [
    ...tables.flatMap((table, at) => unhook(table, tables.slice(0, at + 1), name)),
    ...dropInOrder(tables, name),
  ]
}

function newValue({ from, to, fill }: ColumnChange): string {
  const literal = fill === undefined ? 'NULL' : defaultLiteral(ddl, { ...to, default: fill })
  if (!from) return literal
  const value = converted(quote(to.name), from, to)
  return fill === undefined ? value : `coalesce(${value}, ${literal})`
}

/** The columns that hold a new folded copy of text which was there before. */
const newCopies = ({ columns }: TableChange) =>
  columns.filter(
    ({ from, to }) => !from && columns.some((field) => field.from && field.to.name === to.foldOf),
  )

function restore(spelling: Spelling, change: TableChange): string[] {
  const copies = newCopies(change)
  const folding = copies.flatMap(({ to }) => {
    const copy = quote(to.name)
    const source = change.columns.find((column) => column.to.name === to.foldOf) as ColumnChange
    return [
      `ALTER TABLE ${aside(change)} ADD COLUMN ${copy} TEXT`,
      `UPDATE ${aside(change)} SET ${copy} = ${newValue(source)}`,
      ...spelling.fold(aside(change), copy, copy),
    ]
  })
  const names = change.columns.map(({ to }) => quote(to.name)).join(', ')
  const values = change.columns.map((column) =>
    copies.includes(column) ? quote(column.to.name) : newValue(column),
  )
  return [
    ...folding,
    `INSERT INTO ${quote(change.to.name)} (${names})\n  SELECT ${values.join(', ')} FROM ${aside(change)}`,
  ]
}

/** Drops, creates and rebuilds tables. Renames are done by now, so kept tables and columns have their new names. */
export function replaceTables(
  spelling: Spelling,
  rebuilt: readonly TableChange[],
  { dropped, created }: Changes,
): Line[] {
  const isCounted = (table: Table) => table.columns.some(({ autoIncrement }) => autoIncrement)
  const counted = literals(
    rebuilt.filter(({ from, to }) => isCounted(from) && isCounted(to)).map(({ to }) => to),
  )
  const ifCounted = (...statements: string[]) => (counted ? statements : [])
  const copy = (change: TableChange) => {
    const kept = change.columns.flatMap(({ from, to }) => (from ? quote(to.name) : []))
    return `CREATE TABLE ${aside(change)} AS SELECT ${kept.join(', ')} FROM ${quote(change.to.name)}`
  }
  const drops = dropAll(rebuilt, dropped)
  const tables = childrenFirst([...created, ...rebuilt.map(({ to }) => to)]).reverse()
  const parentsFirst = tables.flatMap((table) => rebuilt.find(({ to }) => to === table) ?? [])
  return [
    ...section(
      'Set aside the rows of the tables that change, and of those that dropping them would reach',
      [
        ...rebuilt.map(copy),
        // Its own counter brings sqlite_sequence into being, which a database that was made by hand may lack.
        ...ifCounted(
          'CREATE TABLE skep_counters (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, seq INTEGER)',
          `INSERT INTO skep_counters (name, seq) SELECT name, seq FROM sqlite_sequence WHERE name IN (${counted})`,
        ),
      ],
    ),
    ...section(
      'Drop tables. Foreign keys are checked at the end',
      drops.length ? ['PRAGMA defer_foreign_keys = on', ...drops] : [],
    ),
    ...section(
      'Create tables',
      tables.flatMap((table) => createTable(ddl, table).map(strictly)),
    ),
    ...section('Put the rows back', [
      ...ifCounted(
        'INSERT INTO sqlite_sequence (name, seq) SELECT name, seq FROM skep_counters',
        'DROP TABLE skep_counters',
      ),
      ...parentsFirst.flatMap((change) => restore(spelling, change)),
      ...rebuilt.map((change) => `DROP TABLE ${aside(change)}`),
    ]),
  ]
}
