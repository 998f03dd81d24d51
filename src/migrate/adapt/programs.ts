// Which tables and columns a trigger or a view uses. Most databases let these be dropped or renamed
// under it, and it then fails when it next runs. Where its SQL leaves doubt, a name counts as used.
import type { DialectName } from '../files/layout.ts'
import { hasName, isLiteral, isSameName, type Node, namesIn, parse, splitAt } from './syntax.ts'

export interface Program {
  readonly kind: 'trigger' | 'view' | 'virtual table'
  readonly name: string
  readonly sql: string
  /** The table that a trigger is on, or that a virtual table indexes. */
  readonly table?: string
  /**
   * Columns of that table which it names outside of SQL expressions, as in a trigger's arguments.
   */
  readonly columns?: readonly string[]
  readonly firesOnUpdate?: boolean
}

/** What one statement names. A `qualifier` is the table or alias before the dot. */
interface Mentions {
  readonly tables: { name: string; alias?: string }[]
  readonly columns: { name: string; qualifier?: string }[]
}

const wordsBeforeTable = ['FROM', 'JOIN', 'INTO', 'UPDATE']
const wordsThatEndFrom = ['WHERE', 'GROUP', 'ORDER', 'HAVING', 'LIMIT', 'SELECT', 'SET', 'VALUES']
/** These may stand between UPDATE or FROM and the table. */
const modifiers = ['OR', 'IGNORE', 'REPLACE', 'ABORT', 'FAIL', 'ROLLBACK', 'ONLY']

function collect(nodes: readonly Node[], found: Mentions, startsWithTable = false): void {
  let expectsTable = startsWithTable
  let isInFrom = startsWithTable
  let insertedInto: string | undefined
  for (const [at, node] of nodes.entries()) {
    const { word, name, children } = node
    const previous = nodes[at - 1]?.word
    const next = nodes[at + 1]
    const listOwner = insertedInto
    insertedInto = undefined
    if (children && listOwner) {
      found.columns.push(...namesIn(node).map((column) => ({ name: column, qualifier: listOwner })))
    } else if (children) {
      collect(children, found, expectsTable)
      expectsTable = false
    } else if (wordsBeforeTable.includes(word) || (word === ',' && isInFrom)) {
      expectsTable = true
      isInFrom = word !== 'INTO'
    } else if (wordsThatEndFrom.includes(word)) {
      expectsTable = false
      isInFrom = false
    } else if (
      name === undefined ||
      isLiteral(node) ||
      next?.word === '.' ||
      modifiers.includes(word)
    ) {
      // A sign, a value, or a name that only qualifies the next one.
    } else if (expectsTable) {
      found.tables.push({ name, alias: (next?.word === 'AS' ? nodes[at + 2] : next)?.name })
      insertedInto = isInFrom ? undefined : name
      expectsTable = false
    } else if (previous !== 'AS' && !next?.children) {
      found.columns.push({ name, qualifier: previous === '.' ? nodes[at - 2]?.name : undefined })
    }
  }
}

function mentionsIn({ sql }: Program, dialect: DialectName): Mentions[] {
  return splitAt(parse(sql, dialect), ';').map((statement) => {
    const found: Mentions = { tables: [], columns: [] }
    collect(statement, found)
    return found
  })
}

/** Whether it names the table. A trigger does not by being on it, since it follows the table. */
export function usesTable(program: Program, table: string, dialect: DialectName): boolean {
  if (program.kind === 'virtual table') return isSameName(program.table, table)
  return mentionsIn(program, dialect).some(({ tables }) =>
    tables.some(({ name }) => isSameName(name, table)),
  )
}

export function usesColumn(
  program: Program,
  table: string,
  column: string,
  dialect: DialectName,
): boolean {
  const isOnTable = isSameName(program.table, table)
  if (isOnTable && hasName(program.columns ?? [], column)) return true
  return mentionsIn(program, dialect).some(({ tables, columns }) => {
    const sources = tables.filter(({ name }) => isSameName(name, table))
    const qualifiers = [table, ...sources.flatMap(({ alias }) => alias ?? [])]
    if (isOnTable) qualifiers.push('new', 'old')
    return columns
      .filter(({ name }) => isSameName(name, column))
      .some(({ qualifier }) => (qualifier ? hasName(qualifiers, qualifier) : sources.length > 0))
  })
}
