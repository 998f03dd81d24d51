// CREATE TABLE as a list of columns and constraints, each with the text that it was written in.
import type { DialectName } from '../files/layout.ts'
import { type ColumnDefinition, readColumn } from './columns.ts'
import { firstGroup, isSameName, type Node, parse, splitAt, textOf } from './syntax.ts'

/** A column or a constraint. */
export interface TableItem {
  readonly sql: string
  /** The space and comments between it and the commas on either side. */
  readonly leading: string
  readonly trailing: string
  readonly column?: ColumnDefinition
}

export interface TableDefinition {
  readonly name: string
  readonly sql: string
  /** What comes before the parentheses, and what comes after, such as STRICT. */
  readonly head: string
  readonly options: string
  readonly items: readonly TableItem[]
}

const standardConstraints = ['CONSTRAINT', 'PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN']
const mysqlConstraints = [...standardConstraints, 'KEY', 'FULLTEXT', 'SPATIAL', 'VECTOR', 'PERIOD']

export function parseTable(name: string, sql: string, dialect: DialectName): TableDefinition {
  const body = firstGroup(parse(sql, dialect))
  if (!body?.children) return { name, sql, head: sql, options: '', items: [] }
  const constraintStarts = dialect === 'mysql' ? mysqlConstraints : standardConstraints
  const commas = body.children.filter(({ word }) => word === ',')
  const items = splitAt(body.children, ',').map((nodes, at): TableItem => {
    const first = nodes[0] as Node
    const last = nodes.at(-1) as Node
    return {
      sql: textOf(sql, nodes),
      leading: sql.slice(commas[at - 1]?.end ?? body.start + 1, first.start),
      trailing: sql.slice(last.end, commas[at]?.start ?? body.end - 1),
      column: constraintStarts.includes(first.word) ? undefined : readColumn(sql, nodes, dialect),
    }
  })
  return { name, sql, head: sql.slice(0, body.start), options: sql.slice(body.end), items }
}

/** The statement for a table whose items have been changed. */
export function tableSql({ head, options, items }: TableDefinition): string {
  const texts = items.map(
    ({ leading, sql, trailing }) => leading + sql + (trailing.trim() ? trailing : ''),
  )
  const isMultiline = texts.some((text) => text.includes('\n'))
  const body = texts.join(',')
  return `${head}(${body}${isMultiline && !body.endsWith('\n') ? '\n' : ''})${options}`
}

export const columnsOf = ({ items }: TableDefinition): ColumnDefinition[] =>
  items.flatMap(({ column }) => column ?? [])

export const findColumn = (
  table: TableDefinition | undefined,
  name: string,
): ColumnDefinition | undefined =>
  table?.items.find(({ column }) => isSameName(column?.name, name))?.column

export const findTable = (
  tables: readonly TableDefinition[],
  name: string,
): TableDefinition | undefined => tables.find((table) => isSameName(table.name, name))
