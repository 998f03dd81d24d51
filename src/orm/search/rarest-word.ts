// A search for several words should start at the rarest. A database that cannot tell which that is
// finds out in the statement itself, by looking only a little way into the index for each word.
import type { ResolveContext } from '../resolve/context.ts'
import type { Dialect } from '../sql/contract/dialect.ts'
import { mark } from '../sql/contract/statement.ts'
import type { RawNode } from '../tree/nodes.ts'
import { keySelect, wordsTable } from './key-selects.ts'
import type { IndexTable } from './table.ts'
import type { Term } from './words/split.ts'

/**
 * The first word with fewer entries than one of these wins. Each is tried only if the last failed.
 */
const bounds = [16, 128, 1024]

/** Only this many words are tried. Long words tend to be rarer, so they go first. */
const maxTried = 8

/** Each prefix among them repeats the whole choice in the SQL. */
const maxPrefixesTried = 2

/** It sorts after every character of a word. */
const lastCharacter = '\u{10ffff}'

function termsToTry(terms: readonly Term[]): Term[] {
  const longestFirst = terms.toSorted((a, b) => b.word.length - a.word.length)
  const leftOut = longestFirst.filter(({ isPrefix }) => isPrefix).slice(maxPrefixesTried)
  return longestFirst.filter((term) => !leftOut.includes(term)).slice(0, maxTried)
}

/** A term, with the SQL for its value and for a test of `_w`. */
function withSql(context: ResolveContext, { word, isPrefix }: Term) {
  const value = mark(context.add(word))
  if (!isPrefix) return { isPrefix, value, test: `_w.word = ${value}` }
  const end = mark(context.add(word + lastCharacter))
  return { isPrefix, value, test: `_w.word >= ${value} AND _w.word < ${end}` }
}

/** SQL for the position of the test that the fewest entries pass, as far as the bounds tell. */
function rarestPosition(words: string, tests: readonly string[]): string {
  const cases = bounds.flatMap((bound) =>
    tests.map((test, position) => {
      const entry = `SELECT 1 FROM ${words} WHERE ${test} LIMIT 1 OFFSET ${bound - 1}`
      return `WHEN (${entry}) IS NULL THEN ${position}`
    }),
  )
  return `CASE ${cases.join(' ')} ELSE 0 END`
}

/** Selects that together give the documents which have the rarest of the terms. */
export function documentsOfRarest(
  context: ResolveContext,
  dialect: Dialect,
  table: IndexTable,
  terms: readonly Term[],
): RawNode[] {
  const words = wordsTable(dialect, table)
  const tried = termsToTry(terms).map((term) => withSql(context, term))
  const tests = tried.map(({ test }) => test)
  if (tests.length === 1) return tests.map((test) => keySelect(words, test))

  const rarest = rarestPosition(words, tests)
  // The choice is a table in front, so the entries of a prefix that lost are never read.
  const afterChoice = `(SELECT ${rarest} AS c0 LIMIT 1) _p ${dialect.orderedJoin} ${words}`
  const ofPrefixes = tried.flatMap(({ isPrefix, test }, position) =>
    isPrefix ? keySelect(afterChoice, `_p.c0 = ${position} AND ${test}`) : [],
  )
  const wholeWords = tried.flatMap(({ isPrefix, value }, position) =>
    isPrefix ? [] : `WHEN ${position} THEN ${value}`,
  )
  if (!wholeWords.length) return ofPrefixes
  return [keySelect(words, `_w.word = CASE ${rarest} ${wholeWords.join(' ')} END`), ...ofPrefixes]
}
