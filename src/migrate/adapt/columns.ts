// A column's definition as a list of clauses, so that one can be changed and the rest kept.
import type { DialectName } from '../files/layout.ts'
import { isSameSql, type Node, parse, textOf } from './syntax.ts'

/**
 * In the order in which clauses are written. `other` is all that no migration changes, such as
 * COMMENT.
 */
const clauseKinds = [
  'type',
  'compression',
  'charset',
  'collation',
  'generated',
  'null',
  'default',
  'primaryKey',
  'autoIncrement',
  'onUpdate',
  'unique',
  'references',
  'other',
  'check',
] as const

export type ClauseKind = (typeof clauseKinds)[number]

export interface Clause {
  readonly kind: ClauseKind
  readonly sql: string
}

export interface ColumnDefinition {
  readonly name: string
  /** The name as it was written. */
  readonly quotedName: string
  readonly clauses: readonly Clause[]
}

const standardStarts: Record<string, ClauseKind> = {
  CONSTRAINT: 'other',
  PRIMARY: 'primaryKey',
  NOT: 'null',
  NULL: 'null',
  UNIQUE: 'unique',
  CHECK: 'check',
  DEFAULT: 'default',
  COLLATE: 'collation',
  REFERENCES: 'references',
  GENERATED: 'generated',
  AS: 'generated',
}

const mysqlStarts: Record<string, ClauseKind> = {
  ...standardStarts,
  CHARACTER: 'charset',
  AUTO_INCREMENT: 'autoIncrement',
  ON: 'onUpdate',
  COMMENT: 'other',
  INVISIBLE: 'other',
  WITH: 'other',
  WITHOUT: 'other',
}

/**
 * The word after one of these goes on with the clause, as NULL does in DEFAULT NULL and SET NULL.
 */
const wordsThatNeedMore = ['DEFAULT', 'NOT', 'SET', 'ALWAYS', 'COLLATE', 'REFERENCES', 'CONSTRAINT']

/** The kind of the clause that starts at a node, if one does. */
function clauseAt(
  nodes: readonly Node[],
  at: number,
  dialect: DialectName,
): ClauseKind | undefined {
  const { word } = nodes[at] as Node
  if (wordsThatNeedMore.some((previous) => previous === nodes[at - 1]?.word)) return undefined
  if (word === 'NOT' && nodes[at + 1]?.word === 'DEFERRABLE') return undefined
  // MySQL shows newer attributes in comments that only newer servers run.
  if (word.startsWith('/*')) return word.includes('COMPRESSED') ? 'compression' : 'other'
  return (dialect === 'mysql' ? mysqlStarts : standardStarts)[word]
}

/** Reads the definition that these nodes of `sql` make up. */
export function readColumn(
  sql: string,
  nodes: readonly Node[],
  dialect: DialectName,
): ColumnDefinition {
  const [first, ...rest] = nodes as [Node, ...Node[]]
  const runs: { kind: ClauseKind; nodes: Node[] }[] = []
  for (const [at, node] of rest.entries()) {
    const kind = clauseAt(rest, at, dialect)
    const run = runs.at(-1)
    const isOnlyNamed = run?.nodes.length === 2 && run.nodes[0]?.word === 'CONSTRAINT'
    if (run && (!kind || isOnlyNamed)) {
      run.kind = kind ?? run.kind
      run.nodes.push(node)
    } else {
      runs.push({ kind: kind ?? 'type', nodes: [node] })
    }
  }
  const clauses = runs.map((run) => ({ kind: run.kind, sql: textOf(sql, run.nodes) }))
  return { name: first.name ?? first.text, quotedName: first.text, clauses }
}

export const parseColumn = (sql: string, dialect: DialectName): ColumnDefinition =>
  readColumn(sql, parse(sql, dialect), dialect)

export const columnSql = ({ quotedName, clauses }: ColumnDefinition): string =>
  [quotedName, ...clauses.map(({ sql }) => sql)].join(' ')

export const clauseOf = (
  column: ColumnDefinition | undefined,
  kind: ClauseKind,
): string | undefined => column?.clauses.find((clause) => clause.kind === kind)?.sql

export function addClause(column: ColumnDefinition, clause: Clause): ColumnDefinition {
  const rank = ({ kind }: Clause) => clauseKinds.indexOf(kind)
  const at = column.clauses.findLastIndex((known) => rank(known) <= rank(clause)) + 1
  return {
    ...column,
    clauses: [...column.clauses.slice(0, at), clause, ...column.clauses.slice(at)],
  }
}

/** The column with this as its only clause of a kind, or with none. */
export function setClause(
  column: ColumnDefinition,
  kind: ClauseKind,
  sql?: string,
): ColumnDefinition {
  const without = { ...column, clauses: column.clauses.filter((clause) => clause.kind !== kind) }
  return sql === undefined ? without : addClause(without, { kind, sql })
}

/** The kinds of clause in which two definitions differ. */
export const changedKinds = (a: ColumnDefinition, b: ColumnDefinition): ClauseKind[] =>
  clauseKinds.filter((kind) => clauseOf(a, kind) !== clauseOf(b, kind))

/** A column by the old schema, and by the migration. */
export interface ColumnEdit {
  readonly was: ColumnDefinition
  readonly next: ColumnDefinition
}

/** Makes the same change to a real column that leads from `was` to `next`, and no other. */
export function applyEdit(
  real: ColumnDefinition,
  { was, next }: ColumnEdit,
  dialect: DialectName,
): ColumnDefinition {
  let column = real
  for (const kind of changedKinds(was, next)) {
    if (kind !== 'check' && kind !== 'other') {
      column = setClause(column, kind, clauseOf(next, kind))
      continue
    }
    // A column can have several of these. One that was written into the file by hand joins them.
    for (const clause of next.clauses.filter((written) => written.kind === kind)) {
      const isThere = column.clauses.some(({ sql }) => isSameSql(sql, clause.sql, dialect))
      if (!isThere) column = addClause(column, clause)
    }
  }
  return column
}
