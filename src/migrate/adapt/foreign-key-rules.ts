// What follows the parent in a foreign key: ON DELETE, ON UPDATE, MATCH, DEFERRABLE and the like.
import type { DialectName } from '../files/layout.ts'
import { after, indexOfWords, type Node, parse, textOf } from './syntax.ts'

function ruleNodes(sql: string, dialect: DialectName): Node[] {
  const rest = after(parse(sql, dialect), 'REFERENCES')
  const afterTable = rest.slice(rest[1]?.word === '.' ? 3 : 1)
  return afterTable.slice(afterTable[0]?.children ? 1 : 0)
}

/** The nodes of `ON DELETE` and its action. */
function deleteRuleNodes(rules: readonly Node[]): Node[] {
  const start = indexOfWords(rules, 'ON', 'DELETE')
  if (start < 0) return []
  const hasTwoWords = rules[start + 2]?.word === 'SET' || rules[start + 2]?.word === 'NO'
  const end = start + (hasTwoWords ? 4 : 3)
  // PostgreSQL's SET NULL may list columns.
  return rules.slice(start, rules[end]?.children ? end + 1 : end)
}

/**
 * The ON DELETE action of a foreign key. RESTRICT counts as NO ACTION, which a schema cannot tell
 * from it.
 */
export function deleteActionOf(sql: string, dialect: DialectName): string {
  const words = deleteRuleNodes(ruleNodes(sql, dialect))
    .slice(2, 4)
    .map(({ word }) => word)
  return !words.length || words[0] === 'RESTRICT' ? 'NO ACTION' : words.join(' ')
}

/** A foreign key that a migration writes, with the rules of the real one that it replaces. */
export function withRulesOf(
  written: string,
  real: string,
  keepsDeleteRule: boolean,
  dialect: DialectName,
): string {
  const writtenRules = ruleNodes(written, dialect)
  const head = written.slice(0, writtenRules[0]?.start).trimEnd()
  const realRules = ruleNodes(real, dialect)
  if (keepsDeleteRule) return `${head} ${textOf(real, realRules)}`.trimEnd()
  const oldRule = deleteRuleNodes(realRules)
  const others = realRules.filter((node) => !oldRule.includes(node)).map(({ text }) => text)
  // MATCH has to come first.
  const match = others.splice(0, realRules[0]?.word === 'MATCH' ? 2 : 0)
  return [head, ...match, textOf(written, deleteRuleNodes(writtenRules)), ...others].join(' ')
}
