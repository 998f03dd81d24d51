// A database as it describes itself, before any of it is read as a schema.
import { sessionOf } from '../../orm/internal.ts'
import { type Migratable, query, type RowsOf, type Send, selectAll, send } from '../ddl/send.ts'
import { type CatalogQueries, catalogQueries } from './catalogs.ts'
import { type SampledForm, sampleTimes } from './samples.ts'

export interface FoundColumn {
  readonly name: string
  readonly type: string
  readonly nullable: boolean
  /** As SQL. */
  readonly default?: string
  readonly role?: 'auto' | 'computed'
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
  readonly columns: readonly FoundColumn[]
  readonly primaryKey: readonly string[]
  readonly indexes: readonly FoundIndex[]
  readonly keys: readonly FoundForeignKey[]
}

export interface Found {
  readonly tables: readonly FoundTable[]
  /** Views, triggers and the like, each as its kind and name. */
  readonly others: readonly string[]
}

const withFields = ({ columns, indexes, keys, others }: CatalogQueries) => ({
  columns: query(['table', 'name', 'type', 'nullable', 'default', 'role'], columns),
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

function toColumn(row: Rows['columns'][number]): FoundColumn {
  const hasDefault = row.default !== '' && row.role === '' && !/^NULL(::|$)/i.test(row.default)
  return {
    name: row.name,
    type: row.type,
    // Clients give a boolean as 1, t or true.
    nullable: ['1', 't', 'true'].includes(row.nullable),
    default: hasDefault ? row.default : undefined,
    role: (row.role || undefined) as FoundColumn['role'],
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

async function withSamples(read: Send, table: FoundTable): Promise<FoundTable> {
  const forms = await sampleTimes(read, table.name, table.columns)
  const columns = table.columns.map((column) => ({ ...column, timeForms: forms.get(column.name) }))
  return { ...table, columns }
}

export async function introspect(db: Migratable): Promise<Found> {
  const catalog = catalogQueries[db.driver.dialect.name]
  const read: Send = (texts) => send(sessionOf(db), texts, 'read')
  const rows = await selectAll(read, withFields(catalog))
  const indexRows = byTable(rows.indexes)
  const keyRows = byTable(rows.keys)
  const others = [...new Set(rows.others.map(({ kind, name }) => `${kind} ${name}`))]
  const tables = Array.from(byTable(rows.columns), ([name, columns]): FoundTable => {
    const indexes = byName(indexRows.get(name)).map(toIndex)
    return {
      name,
      columns: columns.map(toColumn),
      primaryKey: indexes.find(({ kind }) => kind === 'primary')?.columns.map(String) ?? [],
      indexes: indexes.filter(({ kind }) => kind !== 'primary'),
      keys: byName(keyRows.get(name)).map(toForeignKey),
    }
  })
  // MySQL lists the columns of views too.
  const real = tables.filter(({ name }) => !others.includes(`view ${name}`))
  if (!catalog.needsSamples) return { tables: real, others }
  return { tables: await Promise.all(real.map((table) => withSamples(read, table))), others }
}
