import { and, type Condition, type ModelInfo, or } from '../../orm/index.ts'
import { searchOf } from '../../orm/internal.ts'
import type { Path } from './paths.ts'
import { fromText, isNumber } from './values.ts'

const maxLength = 200
const maxWords = 10

/** Why a search is refused, if it is. */
export function searchError(text: string): string | undefined {
  if (text.length > maxLength || wordsOf(text).length > maxWords) {
    return `Search for at most ${maxWords} words and ${maxLength} characters.`
  }
  return text.includes('\0') ? 'Remove the control character NUL.' : undefined
}

/** Words, and phrases in double quotes. */
function wordsOf(text: string): string[] {
  return Array.from(text.matchAll(/["“]([^"”]+)["”]|\S+/g), ([word, phrase]) => phrase ?? word)
}

/** Rows in which some path has this text, ignoring case, or is this number. */
export function matchesWord(
  paths: readonly Path[],
  word: string,
  lookup: 'icontains' | 'iexact',
): Condition {
  const tests = paths.flatMap(({ text, field }) => {
    if (!isNumber(field)) return [{ [`${text}__${lookup}`]: word }]
    const { value, error } = fromText(field, word)
    return error ? [] : [{ [text]: value }]
  })
  return or(...tests)
}

/** Rows that have every word somewhere. */
export function matchesSearch(paths: readonly Path[], text: string): Condition {
  return searchError(text)
    ? or()
    : and(...wordsOf(text).map((word) => matchesWord(paths, word, 'icontains')))
}

/** The same for a model's own list or picker. Fields in its search index go by the index. */
export function matchesModel(model: ModelInfo, paths: readonly Path[], text: string): Condition {
  const index = searchOf(model)
  const indexed = paths.filter((path) => index?.fields.includes(path.text))
  if (!index || !indexed.length || searchError(text)) return matchesSearch(paths, text)
  const others = paths.filter((path) => !indexed.includes(path))
  const fields = indexed.map((path) => path.text)
  const words = wordsOf(text)
  const tests = words.map((word) => {
    const hasWords = index.matching(`${word}*`, fields)
    // The index has no signs, such as %, and does not know the order of a phrase's words.
    if (!hasWords) return matchesWord(paths, word, 'icontains')
    const isPhrase = /\s/.test(word)
    const inIndexed = isPhrase ? and(hasWords, matchesWord(indexed, word, 'icontains')) : hasWords
    return or(inIndexed, matchesWord(others, word, 'icontains'))
  })
  // Given all the words at once, the index starts at the rarest.
  const prefixes = words.map((word) => `${word}*`)
  const canStart = !others.length && prefixes.length > 1
  const start = canStart ? index.matching(prefixes.join(' '), fields) : undefined
  return start ? and(start, ...tests) : and(...tests)
}
