// A database as it describes itself, before any of it is read as a schema.
import { sessionOf } from '../../orm/internal.ts'
import { type Migratable, query, type RowsOf, type Send, selectAll, send } from '../ddl/send.ts'
import type { DialectName } from '../files/layout.ts'
import { type CatalogQueries, catalogQueries } from './catalogs.ts'
import { mysqlExpressionSql } from './mysql-defaults.ts'
import { takeSamples } from './samples.ts'
import { type SampledForm, timeFormsSample } from './time-forms.ts'
import { type Trait, traitsSample } from './traits.ts'

export interface FoundColumn {
  readonly name: string
  readonly type: string
  readonly nullable: boolean
  /** As SQL. */
  readonly default?: string
  /** `auto` is counted up by the database. So is `always`, which also refuses a given value. */
  readonly role?: 'auto' | 'always' | 'computed'
  /** Whether a check holds its text to JSON. */
  readonly isJson?: boolean
  readonly isInView?: boolean
  /** What its first values show. */
  readonly traits?: readonly Trait[]
  /** On SQLite, for a column that may hold times: the forms among its values. */
  readonly timeForms?: readonly SampledForm[]
}

export interface FoundIndex {
  readonly name: string
  /** An expression is `undefined`. */
  readonly columns: readonly (string | undefined)[]
  readonly kind: 'primary' | 'unique' | 'plain' | 'special'
}

export interface FoundForeignKey {
  readonly name: string
  readonly columns: readonly string[]
  readonly table: string
  /** SQLite leaves it out where the primary key is meant. */
  readonly references?: string
  readonly onDelete: string
  readonly onUpdate: string
}

export interface FoundTable {
  readonly name: string
  readonly isView: boolean
  readonly columns: readonly FoundColumn[]
  readonly primaryKey: readonly string[]
  readonly indexes: readonly FoundIndex[]
  readonly keys: readonly FoundForeignKey[]
}

export interface Found {
  readonly tables: readonly FoundTable[]
  /** The views whose columns could be read. */
  readonly views: readonly FoundTable[]
  /** All views, triggers, checks and the like, each as its kind and name. */
  readonly others: readonly string[]
}

const columnFields = ['table', 'name', 'type', 'nullable', 'default', 'role'] as const

const withFields = ({ columns, indexes, keys, others }: CatalogQueries) => ({
  columns: query(columnFields, columns),
  indexes: query(['table', 'name', 'column', 'kind'], indexes),
  keys: query(['table', 'name', 'column', 'parent', 'references', 'onDelete', 'onUpdate'], keys),
  others: query(['kind', 'name'], others),
})

type Rows = RowsOf<ReturnType<typeof withFields>>

type Group<Row> = [Row, ...Row[]]

/** The rows in groups that have the same key, in the order in which each key first comes. */
function groupBy<Row>(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, Group<Row>> {
  const groups = new Map<string, Group<Row>>()
  for (const row of rows) {
    const group = groups.get(keyOf(row))
    if (group) {
      group.push(row)
    } else {
      groups.set(keyOf(row), [row])
    }
  }
  return groups
}

const roles = ['auto', 'always', 'computed'] as const

function toColumn(row: Rows['columns'][number]): FoundColumn {
  const hasDefault =
    row.default !== '' && row.role !== 'computed' && !/^NULL(::|$)/i.test(row.default)
  const isEscaped = row.role === 'escaped'
  const sql = isEscaped ? mysqlExpressionSql(row.default) : row.default
  return {
    name: row.name,
    type: row.type,
    // Clients give a boolean as 1, t or true.
    nullable: ['1', 't', 'true'].includes(row.nullable),
    default: hasDefault ? sql : undefined,
    role: roles.find((role) => role === row.role),
  }
}

function toIndex(rows: Group<Rows['indexes'][number]>): FoundIndex {
  const columns = rows.map(({ column }) => column || undefined)
  const isSpecial = rows.some(({ kind }) => kind === 'special') || columns.includes(undefined)
  const [{ name, kind }] = rows
  return { name, columns, kind: isSpecial ? 'special' : (kind as FoundIndex['kind']) }
}

function toForeignKey(rows: Group<Rows['keys'][number]>): FoundForeignKey {
  const [{ name, parent, references, onDelete, onUpdate }] = rows
  const columns = rows.map(({ column }) => column)
  return { name, columns, table: parent, references: references || undefined, onDelete, onUpdate }
}

const byTable = <Row extends { table: string }>(rows: readonly Row[]) =>
  groupBy(rows, ({ table }) => table)

const byName = <Row extends { name: string }>(rows: readonly Row[] = []) => [
  ...groupBy(rows, ({ name }) => name).values(),
]

/** The tables, with what their values tell about their columns. */
async function withSamples(
  read: Send,
  dialect: DialectName,
  tables: readonly FoundTable[],
): Promise<FoundTable[]> {
  const { needsSamples } = catalogQueries[dialect]
  // A view can take long to compute, so it is read only where its types tell too little.
  const sampled = tables.filter(({ isView }) => !isView || needsSamples)
  const traits = await takeSamples(
    read,
    sampled.flatMap((table) => traitsSample(dialect, table) ?? []),
  )
  const times = needsSamples
    ? sampled.flatMap(({ name, columns }) =>
        columns.flatMap((column) => timeFormsSample(name, column) ?? []),
      )
    : []
  const timeForms = await takeSamples(read, times)
  return tables.map((table) => ({
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      traits: traits.get(column),
      timeForms: timeForms.get(column),
    })),
  }))
}

async function readViewColumns(
  read: Send,
  { viewColumns }: CatalogQueries,
  views: readonly string[],
): Promise<Rows['columns']> {
  if (!viewColumns) return []
  const rows: Rows['columns'] = []
  for (const view of views) {
    // SQLite keeps a view whose table is gone, and fails on it. It is then noted as left out.
    const found = await selectAll(read, { columns: query(columnFields, viewColumns(view)) }).catch(
      () => ({ columns: [] }),
    )
    rows.push(...found.columns)
  }
  return rows
}

/** Django on SQLite, and MariaDB itself, mark a column as JSON with such a check. */
const jsonCheck = /json_valid\(["`]?([^"`()]+)["`]?\)/gi

/** Gives a function that tells whether a check holds a column to JSON. */
async function readJsonChecks(read: Send, sql: string | undefined) {
  if (!sql) return () => false
  const checksQuery = query(['table', 'sql'], sql)
  const { checks } = await selectAll(read, { checks: checksQuery })
  const marked = checks.flatMap((check) =>
    Array.from(check.sql.matchAll(jsonCheck), (match) => `${check.table}.${match[1]}`),
  )
  return (table: string, column: string) => marked.includes(`${table}.${column}`)
}

/** The ending of a table in which SQLite keeps the data of a full-text or R-tree table. */
const shadowEnding = /_(data|idx|content|docsize|config|segments|segdir|stat|node|parent|rowid)$/

export async function introspect(db: Migratable): Promise<Found> {
  const dialect = db.driver.dialect.name
  const catalog = catalogQueries[dialect]
  const read: Send = (texts) => send(sessionOf(db), texts, 'read')
  const rows = await selectAll(read, withFields(catalog))
  const namesOf = (kind: string) =>
    rows.others.filter((other) => other.kind === kind).map(({ name }) => name)
  const views = namesOf('view')
  const virtualTables = namesOf('virtual table')
  const hasChecks = namesOf('check constraint on').length > 0
  const isJson = await readJsonChecks(read, hasChecks ? catalog.checks : undefined)
  const columnRows = byTable([...rows.columns, ...(await readViewColumns(read, catalog, views))])
  const indexRows = byTable(rows.indexes)
  const keyRows = byTable(rows.keys)

  const described: FoundTable[] = []
  for (const [name, columns] of columnRows) {
    if (virtualTables.includes(name.replace(shadowEnding, ''))) continue
    const indexes = byName(indexRows.get(name)).map(toIndex)
    const isView = views.includes(name)
    described.push({
      name,
      isView,
      columns: columns.map((row) => ({
        ...toColumn(row),
        isJson: isJson(name, row.name),
        isInView: isView,
      })),
      primaryKey: indexes.find(({ kind }) => kind === 'primary')?.columns.map(String) ?? [],
      indexes: indexes.filter(({ kind }) => kind !== 'primary'),
      keys: byName(keyRows.get(name)).map(toForeignKey),
    })
  }
  const tables = await withSamples(read, dialect, described)
  return {
    tables: tables.filter(({ isView }) => !isView),
    views: tables.filter(({ isView }) => isView),
    others: [...new Set(rows.others.map(({ kind, name }) => `${kind} ${name}`))],
  }
}
