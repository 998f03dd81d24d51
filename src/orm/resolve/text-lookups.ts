// The lookups on text: `contains`, `startswith`, `endswith`, and those that ignore case.
import { foldAlphabets, foldCase, foldsInto, nonAsciiFolds } from '../schema/case-folding.ts'
import type { Column } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import { columnNode, type Expression, type Test, type TextMatch } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'

/** It needs an index, and one on text. PostgreSQL may have a type of its own for the others. */
function canSearchPrefix(column: Column): boolean {
  if (column.kind === 'enum' || column.stored) return false
  const { primary, indexes } = column.model
  return primary.includes(column) || indexes.some(({ columns }) => columns.includes(column))
}

/** The text with its last letter replaced by the next in Unicode, if there is a next one. */
function successor(text: string): string | undefined {
  const letters = [...text]
  const last = letters.pop()?.codePointAt(0)
  if (last === undefined || last === 0x10ffff) return undefined
  // The surrogates are no letters.
  const next = last === 0xd7ff ? 0xe000 : last + 1
  return letters.join('') + String.fromCodePoint(next)
}

export function matchText(
  context: ResolveContext,
  left: Expression,
  match: TextMatch,
  term: string,
): Test {
  const right = context.add(term)
  if (match === 'startswith' && left.node === 'column' && canSearchPrefix(left.column)) {
    const end = successor(term)
    const pattern = `${term.replace(/[!%_]/g, '!$&')}%`
    if (end !== undefined) {
      return {
        node: 'prefix',
        left,
        prefix: right,
        end: context.add(end),
        pattern: context.add(pattern),
      }
    }
  }
  return { node: 'match', left, match, right }
}

/** The column that already holds a field's folded text, if there is one. */
export function storedFold(text: Expression): Expression | undefined {
  if (text.node !== 'column' || !text.column.folded) return undefined
  return columnNode(text.column.folded, text.via)
}

let alphabets: string[] | undefined

/** The text with every letter folded, for sorting. */
export function foldAll(context: ResolveContext, text: Expression): Expression {
  alphabets ??= foldAlphabets(foldsInto())
  const slots = alphabets.map((letters) => context.add(letters))
  return { node: 'foldAll', type: text.type, nullable: text.nullable, of: text, slots }
}

/** Databases fold case in different ways, so each is told which letters to replace for the term. */
function matchFolded(
  context: ResolveContext,
  text: Expression,
  match: TextMatch,
  term: string,
): Test {
  const { backend } = context
  const folds = foldsInto(term)
  if (folds.length > backend.maxFolds) {
    invalid(text.type, `cannot be searched for more than ${backend.maxFolds} different letters`)
  }
  const slots = backend.foldValues(folds).map((letters) => context.add(letters))
  const { type, nullable } = text
  const left: Expression = { node: 'fold', type, nullable, of: text, slots }
  return { node: 'match', left, match, right: context.add(term) }
}

/** Each fold is one more pass over every row's text. This many are still cheap. */
const cheapFolds = 8

/** The longest start of a term that needs only a few folds. */
function cheapStart(term: string): string {
  const seen = new Set<string>()
  let folds = 0
  let length = 0
  for (const letter of term) {
    if (letter > '\x7f' && !seen.has(letter)) {
      seen.add(letter)
      folds += nonAsciiFolds(foldsInto(letter)).length
    }
    if (folds > cheapFolds) break
    length += letter.length
  }
  return term.slice(0, length)
}

export function matchIgnoringCase(
  context: ResolveContext,
  text: Expression,
  match: TextMatch,
  given: string,
): Test {
  const term = foldCase(given)
  const stored = storedFold(text)
  if (stored && match === 'equals') {
    return { node: 'compare', left: stored, comparison: '=', right: context.add(term) }
  }
  if (stored) return matchText(context, stored, match, term)
  const whole = matchFolded(context, text, match, term)
  const start = cheapStart(term)
  if (start === term) return whole
  // Only a row that contains the start of the term pays for all of its folds.
  return { node: 'and', tests: [matchFolded(context, text, 'contains', start), whole] }
}
