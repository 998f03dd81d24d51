// What adapting has in common on PostgreSQL and MySQL, where every constraint has a name.

import { ddlDialects } from '../ddl/dialects.ts'
import { deleteRules } from '../ddl/statements.ts'
import type { DialectName } from '../files/layout.ts'
import type { Note } from '../files/notes.ts'
import { type Constraint, findForeignKey, findIndex } from './constraints.ts'
import { deleteActionOf, withRulesOf } from './foreign-key-rules.ts'
import { after, isSameName, parse, replaceNode } from './syntax.ts'

/**
 * The statement with the name after `keyword` changed to that of the real constraint. Without one
 * it is left out.
 */
export function withRealName(
  sql: string,
  keyword: string,
  real: Constraint | undefined,
  dialect: DialectName,
): string[] {
  if (!real?.name) return []
  const [written] = after(parse(sql, dialect), keyword)
  return [replaceNode(sql, written, ddlDialects[dialect].quote(real.name))]
}

export function renameIndex(
  sql: string,
  note: Note<'renameIndex'>,
  all: readonly Constraint[],
  dialect: DialectName,
): string[] {
  const real = findIndex(all, note.table, note.index)
  const [written] = after(parse(sql, dialect), 'INDEX')
  // In the second of two steps it has a temporary name.
  if (real && written?.name !== note.index.name) return [sql]
  return withRealName(sql, 'INDEX', real, dialect)
}

/** The real key that a new one replaces, if it leads to the same table. */
export function replacedKey(
  note: Note<'addForeignKey'>,
  all: readonly Constraint[],
): Constraint | undefined {
  const { replaces, table, parent } = note
  return replaces && isSameName(replaces.table, parent.table)
    ? findForeignKey(all, table, replaces)
    : undefined
}

const keepsDeleteRule = (sql: string, { replaces }: Note<'addForeignKey'>, dialect: DialectName) =>
  replaces !== undefined && deleteActionOf(sql, dialect) === deleteRules[replaces.onDelete]

/**
 * Whether a statement would only put back a key that the schema has and the real table never had.
 */
export function restoresNothing(
  sql: string,
  note: Note<'addForeignKey'>,
  all: readonly Constraint[],
  dialect: DialectName,
): boolean {
  return keepsDeleteRule(sql, note, dialect) && !replacedKey(note, all)
}

/** Adds a key again with the rules that it had, and with its name unless that was skep's. */
export function addForeignKey(
  sql: string,
  note: Note<'addForeignKey'>,
  all: readonly Constraint[],
  dialect: DialectName,
): string {
  const real = replacedKey(note, all)
  if (!real || !note.replaces) return sql
  const ruled = withRulesOf(sql, real.sql, keepsDeleteRule(sql, note, dialect), dialect)
  if (real.name === note.replaces.name) return ruled
  return withRealName(ruled, 'CONSTRAINT', real, dialect)[0] ?? ruled
}
