// Refuses a migration that would leave a cycle of cascades, for a database that cannot have one. It
// reads the statements themselves, so it holds for files that were written by hand too.
import { SkepError } from '../../base/errors.ts'
import { type DeleteRule, describeCascadeCycle } from '../ddl/cascade-cycles.ts'
import { query, type Send, selectAll } from '../ddl/send.ts'
import { readConstraint } from './constraints.ts'
import { deleteActionOf } from './foreign-key-rules.ts'
import {
  after,
  firstGroup,
  indexOfWords,
  isSameName,
  type Node,
  parse,
  splitAt,
  textOf,
} from './syntax.ts'

type NamedRule = DeleteRule & { readonly name?: string }

const existing = query(
  ['table', 'name', 'column', 'parent', 'onDelete'],
  `SELECT k.table_name AS c0, k.constraint_name AS c1, k.column_name AS c2, k.referenced_table_name AS c3, CAST(r.delete_rule AS CHAR) AS c4
    FROM information_schema.key_column_usage k JOIN information_schema.referential_constraints r ON r.constraint_name = k.constraint_name AND r.table_name = k.table_name
    WHERE k.table_schema = database() AND r.constraint_schema = database() AND k.referenced_table_name IS NOT NULL`,
)

/** The keys after one clause of CREATE TABLE or ALTER TABLE. */
function afterClause(
  keys: NamedRule[],
  table: string,
  sql: string,
  clause: readonly Node[],
): NamedRule[] {
  if (indexOfWords(clause, 'FOREIGN', 'KEY') < 0) return keys
  if (clause[0]?.word === 'DROP') {
    const dropped = clause.at(-1)?.name
    return keys.filter((key) => !(key.table === table && isSameName(key.name, dropped)))
  }
  const text = textOf(sql, clause[0]?.word === 'ADD' ? clause.slice(1) : clause)
  const { name, columns = [], parent } = readConstraint({ name: table, columns: [] }, text, 'mysql')
  if (!parent) return keys
  return [
    ...keys,
    {
      table,
      name,
      column: columns.join(', '),
      parent: parent.table,
      onDelete: deleteActionOf(text, 'mysql'),
    },
  ]
}

function afterStatement(keys: NamedRule[], sql: string): NamedRule[] {
  const nodes = parse(sql, 'mysql')
  const verb = nodes[0]?.word
  const [subject, ...rest] = after(nodes, 'TABLE').filter(
    ({ word }) => !['IF', 'NOT', 'EXISTS'].includes(word),
  )
  const table = subject?.name
  if (!table) return keys
  if (verb === 'DROP') return keys.filter((key) => key.table !== table)
  if (verb === 'RENAME') {
    const renamed = (name: string) => (name === table ? `${rest.at(-1)?.name}` : name)
    return keys.map((key) => ({ ...key, table: renamed(key.table), parent: renamed(key.parent) }))
  }
  const body = verb === 'CREATE' ? (firstGroup(rest)?.children ?? []) : rest
  return splitAt(body, ',').reduce((known, clause) => afterClause(known, table, sql, clause), keys)
}

export async function checkCascades(
  path: string,
  texts: readonly string[],
  read: Send,
): Promise<void> {
  const changes = texts.filter((sql) => /^(CREATE|ALTER|DROP|RENAME)\s+TABLE\b/i.test(sql))
  if (!changes.some((sql) => /\bCASCADE\b/i.test(sql))) return
  const { keys } = await selectAll(read, { keys: existing })
  const message = describeCascadeCycle(changes.reduce<NamedRule[]>(afterStatement, keys))
  if (message) throw new SkepError('MIGRATION_REFUSED', `${path}: ${message} Nothing was changed.`)
}
