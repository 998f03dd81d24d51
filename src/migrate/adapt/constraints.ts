// The indexes and constraints of real tables, read from the SQL in which each database shows them.
import type { ForeignKeyDescription, IndexDescription } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import type { Clause } from './columns.ts'
import {
  after,
  firstGroup,
  hasName,
  indexOfWords,
  isLiteral,
  isSameList,
  isSameName,
  type Node,
  namesIn,
  parse,
  splitAt,
} from './syntax.ts'
import { columnsOf, type TableDefinition, type TableItem } from './tables.ts'

/** Anything of a table that depends on its columns. */
export interface Constraint {
  readonly kind:
    | 'index'
    | 'unique constraint'
    | 'primary key'
    | 'foreign key'
    | 'check'
    | 'constraint'
    | 'generated column'
    | 'default'
  readonly table: string
  readonly name?: string
  readonly sql: string
  /** Every column of the table that it mentions. */
  readonly uses: readonly string[]
  /** The columns of a key or an index, unless it is partial or has an expression. */
  readonly columns?: readonly string[]
  readonly unique?: boolean
  /** What a foreign key points at. `columns` is empty where the primary key is meant. */
  readonly parent?: { readonly table: string; readonly columns: readonly string[] }
  /** The column in whose definition it stands. */
  readonly owner?: string
  /** Its place in CREATE TABLE. */
  readonly source?: TableItem | Clause
}

/** A table's name and those of its columns. */
export interface TableNames {
  readonly name: string
  readonly columns: readonly string[]
}

function mentioned(nodes: readonly Node[], columns: readonly string[]): string[] {
  return nodes.flatMap((node, at) => {
    if (node.children) return mentioned(node.children, columns)
    const isCall =
      node.name === node.text && nodes[at + 1]?.start === node.end && nodes[at + 1]?.children
    const isType = nodes[at - 1]?.word === ':'
    if (isLiteral(node) || isCall || isType) return []
    return columns.filter((column) => isSameName(column, node.name))
  })
}

/**
 * The columns of an index's list, if each item is a column with at most a collation and an order.
 */
function plainColumns(list: Node | undefined): string[] | undefined {
  const items = splitAt(list?.children ?? [], ',')
  const isPlain = items.every((item) => item.every((node) => node.name || node.word === '.'))
  return isPlain ? namesIn(list) : undefined
}

function parentIn(nodes: readonly Node[]): Constraint['parent'] {
  let rest = after(nodes, 'REFERENCES')
  // A table of another schema keeps that in its name, so that it is taken for no table of this one.
  const isQualified = rest[1]?.word === '.'
  const table = isQualified ? `${rest[0]?.name}.${rest[2]?.name}` : `${rest[0]?.name}`
  rest = rest.slice(isQualified ? 3 : 1)
  return { table, columns: rest[0]?.children ? namesIn(rest[0]) : [] }
}

const kindsByWord: Record<string, Constraint['kind']> = {
  PRIMARY: 'primary key',
  UNIQUE: 'unique constraint',
  FOREIGN: 'foreign key',
  CHECK: 'check',
  KEY: 'index',
  FULLTEXT: 'index',
  SPATIAL: 'index',
  VECTOR: 'index',
}

/** Splits off a leading `CONSTRAINT name`. */
function splitName(sql: string, dialect: DialectName): { name?: string; nodes: Node[] } {
  const nodes = parse(sql, dialect)
  return nodes[0]?.word === 'CONSTRAINT'
    ? { name: nodes[1]?.name, nodes: nodes.slice(2) }
    : { nodes }
}

/** Reads a constraint as it stands among a table's columns. MySQL's indexes stand there too. */
export function readConstraint(table: TableNames, sql: string, dialect: DialectName): Constraint {
  const { name, nodes } = splitName(sql, dialect)
  const start = `${nodes[0]?.word}`
  const list = firstGroup(nodes)
  const isIndex = start !== 'PRIMARY' && start !== 'FOREIGN' && indexOfWords(nodes, 'KEY') >= 0
  const kind = isIndex ? 'index' : (kindsByWord[start] ?? 'constraint')
  const hasColumns = ['PRIMARY', 'UNIQUE', 'FOREIGN', 'KEY'].includes(start)
  const groups = kind === 'foreign key' && list ? [list] : nodes.filter((node) => node.children)
  return {
    kind,
    table: table.name,
    name: isIndex ? after(nodes, 'KEY')[0]?.name : name,
    sql,
    uses: mentioned(groups, table.columns),
    columns: hasColumns ? plainColumns(list) : undefined,
    unique: start === 'UNIQUE' || start === 'PRIMARY',
    parent: kind === 'foreign key' ? parentIn(nodes) : undefined,
  }
}

/** Reads a CREATE INDEX statement. */
export function readIndex(
  table: TableNames,
  name: string,
  sql: string,
  dialect: DialectName,
): Constraint {
  const nodes = parse(sql, dialect)
  const list = firstGroup(nodes) as Node
  const method = after(nodes, 'USING')[0]?.word ?? 'BTREE'
  const isPlain = method === 'BTREE' && indexOfWords(nodes, 'WHERE') < 0
  return {
    kind: 'index',
    table: table.name,
    name,
    sql,
    uses: mentioned(nodes.slice(nodes.indexOf(list)), table.columns),
    columns: isPlain ? plainColumns(list) : undefined,
    unique: nodes[1]?.word === 'UNIQUE',
  }
}

const kindsByClause: Partial<Record<Clause['kind'], Constraint['kind']>> = {
  primaryKey: 'primary key',
  unique: 'unique constraint',
  references: 'foreign key',
  check: 'check',
  generated: 'generated column',
  default: 'default',
}

function readClause(
  table: TableNames,
  owner: string,
  clause: Clause,
  dialect: DialectName,
): Constraint[] {
  const kind = kindsByClause[clause.kind]
  if (!kind) return []
  const { name, nodes } = splitName(clause.sql, dialect)
  const common = { kind, table: table.name, name, sql: clause.sql, owner, source: clause }
  const onOwner = { ...common, uses: [owner], columns: [owner] }
  if (kind === 'foreign key') return [{ ...onOwner, parent: parentIn(nodes) }]
  if (kind === 'primary key' || kind === 'unique constraint') return [{ ...onOwner, unique: true }]
  const uses = [
    owner,
    ...mentioned(
      nodes.filter((node) => node.children),
      table.columns,
    ),
  ]
  return [{ ...common, name: kind === 'check' ? name : owner, uses }]
}

export const namesOfTable = (table: TableDefinition): TableNames => ({
  name: table.name,
  columns: columnsOf(table).map(({ name }) => name),
})

/** All that a CREATE TABLE statement holds beside its columns' types. */
export function constraintsOf(table: TableDefinition, dialect: DialectName): Constraint[] {
  const names = namesOfTable(table)
  return table.items.flatMap((item) => {
    const { column } = item
    if (!column) return { ...readConstraint(names, item.sql, dialect), source: item }
    return column.clauses.flatMap((clause) => readClause(names, column.name, clause, dialect))
  })
}

export const describeConstraint = ({ kind, name, sql, table }: Constraint): string =>
  `the ${kind} ${name ?? sql.replace(/\s+/g, ' ')} of ${table}`

/**
 * The real index that a schema's index stands for: the one of its name, or else one on its columns.
 */
export function findIndex(
  all: readonly Constraint[],
  table: string,
  index: IndexDescription,
): Constraint | undefined {
  const candidates = all.filter(
    (found) =>
      isSameName(found.table, table) &&
      (found.kind === 'index' || found.kind === 'unique constraint'),
  )
  return (
    candidates.find(({ name }) => isSameName(name, index.name)) ??
    candidates.find(
      ({ columns, unique }) => unique === index.unique && isSameList(columns, index.columns),
    )
  )
}

/** The real foreign key from a column to a table. Its name may be anything. */
export function findForeignKey(
  all: readonly Constraint[],
  table: string,
  key: Pick<ForeignKeyDescription, 'column' | 'table'>,
): Constraint | undefined {
  return all.find(
    (found) =>
      isSameName(found.table, table) &&
      isSameName(found.parent?.table, key.table) &&
      isSameList(found.columns, [key.column]),
  )
}

export const findPrimaryKey = (all: readonly Constraint[], table: string): Constraint | undefined =>
  all.find((found) => found.kind === 'primary key' && isSameName(found.table, table))

/** Whether a foreign key points at this column of its parent. */
export function pointsAtColumn(
  all: readonly Constraint[],
  key: Constraint,
  table: string,
  column: string,
): boolean {
  return isSameName(key.parent?.table, table) && hasName(parentColumns(all, key), column)
}

export function parentColumns(
  all: readonly Constraint[],
  { parent }: Constraint,
): readonly string[] {
  if (!parent) return []
  return parent.columns.length ? parent.columns : (findPrimaryKey(all, parent.table)?.columns ?? [])
}
