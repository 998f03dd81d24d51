// A database as it describes itself, before any of it is read as a schema.
import { type Result, sessionOf } from '../../orm/internal.ts'
import { type Migratable, send } from '../ddl/send.ts'
import { catalogQueries } from './catalogs.ts'

export interface FoundColumn {
  readonly name: string
  readonly type: string
  readonly nullable: boolean
  /** As SQL. */
  readonly default?: string
  readonly role?: 'auto' | 'computed'
}

export interface FoundIndex {
  readonly name: string
  /** An expression is `undefined`. */
  readonly columns: readonly (string | undefined)[]
  readonly kind: 'primary' | 'unique' | 'plain' | 'special'
}

export interface FoundKey {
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
  readonly keys: readonly FoundKey[]
}

export interface Found {
  readonly tables: readonly FoundTable[]
  /** Views, triggers and the like, each as its kind and name. */
  readonly others: readonly string[]
}

type Cells = readonly (string | undefined)[]

const cellsOf = (result: Result | undefined): Cells[] =>
  (result?.rows ?? []).map((row) =>
    Array.from(row, (cell) => (cell === null ? undefined : `${cell}`)),
  )

function groupBy(rows: readonly Cells[] = [], at: number): Map<string, Cells[]> {
  const groups = new Map<string, Cells[]>()
  for (const row of rows) {
    const name = row[at] ?? ''
    if (!groups.get(name)?.push(row)) groups.set(name, [row])
  }
  return groups
}

function toColumn([, name = '', type = '', nullable = '', value, role]: Cells): FoundColumn {
  const hasDefault = value !== undefined && role === undefined && !/^NULL(::|$)/i.test(value)
  return {
    name,
    type,
    nullable: /^[1t]/.test(nullable),
    default: hasDefault ? value : undefined,
    role: role as FoundColumn['role'],
  }
}

function toIndex([name, rows]: [string, Cells[]]): FoundIndex {
  const kinds = rows.map((row) => row[3] as FoundIndex['kind'])
  const columns = rows.map((row) => row[2])
  return {
    name,
    columns,
    kind:
      kinds.includes('special') || columns.includes(undefined) ? 'special' : (kinds[0] ?? 'plain'),
  }
}

function toKey([name, rows]: [string, Cells[]]): FoundKey {
  const [, , , table = '', references, onDelete = '', onUpdate = ''] = rows[0] ?? []
  return { name, columns: rows.map((row) => row[2] ?? ''), table, references, onDelete, onUpdate }
}

export async function introspect(db: Migratable): Promise<Found> {
  const queries = catalogQueries[db.driver.dialect.name]
  const results = await send(
    sessionOf(db),
    [queries.columns, queries.indexes, queries.keys, queries.others],
    'read',
  )
  const [columns, indexes, keys] = results.map((result) => groupBy(cellsOf(result), 0))
  const others = [...new Set(cellsOf(results[3]).map((row) => row.join(' ')))]
  const tables = [...(columns ?? [])].map(([name, rows]): FoundTable => {
    const all = [...groupBy(indexes?.get(name), 1)].map(toIndex)
    return {
      name,
      columns: rows.map(toColumn),
      primaryKey: all.find(({ kind }) => kind === 'primary')?.columns.map(String) ?? [],
      indexes: all.filter(({ kind }) => kind !== 'primary'),
      keys: [...groupBy(keys?.get(name), 1)].map(toKey),
    }
  })
  return { tables: tables.filter(({ name }) => !others.includes(`view ${name}`)), others }
}
