// Splits text into words, for the index and for a query. What this file gives for any text is part
// of the stored format. A change needs a new format version.
import { alphabet } from './alphabet.ts'

/** A longer word is cut to this many characters, in the index and in a query alike. */
export const maxWordLength = 40

/** The most different words that are kept of one field of one row. */
const maxWordsPerText = 10_000

/** How much of a query is read, in UTF-16 units, and the most words that it has. */
const maxQueryLength = 1000
const maxTerms = 32

const maxMarksInRow = 8

/** The soft hyphen, the zero-width joiner, variation selectors and the keycap of an emoji. */
const invisible = /\xad|\u200d|\u20e3|[\ufe00-\ufe0f]|[\u{e0100}-\u{e01ef}]/gu

/** Accents on Latin letters, and on Greek ones, which lose theirs in capitals. */
const accents = /(?<=^|[\0-\u02ff\u0370-\u03ff\u1d00-\u1dbf])[\u0300-\u036f]+/g

/**
 * Thai, Lao, Myanmar, Khmer, kana and Han, without their digits. They are written without spaces.
 */
const unspaced =
  /([\u0e01-\u0e4e\u0e81-\u0ecf\u1000-\u103f\u1050-\u108f\u1780-\u17dd\u3005-\u30ff\u31f0-\u31ff\u3400-\u9fff\ufa0e-\ufa29\u{20000}-\u{3134a}]+)/u

/** The text as words with spaces between them, in one case and without accents. */
function normalized(text: string): string {
  const { separators, marks, folds } = alphabet()
  // Only characters of the pinned tables reach `normalize`, whose results for them never change.
  const known = text.replace(invisible, '').replace(separators, ' ')
  const decomposed = known.replace(marks, (run) => firstOf(run, maxMarksInRow)).normalize('NFKD')
  const folded = decomposed
    .replace(accents, '')
    .replace(/[^a-z\d ]/gu, (letter) => folds.get(letter) ?? letter)
  // A letter may have decomposed into several with a separator among them, as ½ does.
  return folded.normalize('NFC').replace(separators, ' ')
}

/** The first `count` code points. */
function firstOf(text: string, count: number): string {
  return text.length <= count ? text : [...text.slice(0, count * 2)].slice(0, count).join('')
}

/** A word, or a run of an unspaced script. */
interface Run {
  readonly text: string
  readonly isUnspaced: boolean
}

function* runsOf(text: string): Generator<Run> {
  for (const word of normalized(text).split(' ')) {
    // With a group in the pattern, every second piece is a match.
    for (const [index, piece] of word.split(unspaced).entries()) {
      if (piece) yield { text: piece, isUnspaced: index % 2 === 1 }
    }
  }
}

/** Each character with the next one, and then the last one alone. */
function pairsOf(run: string): string[] {
  const characters = [...run]
  return characters.map((character, index) => character + (characters[index + 1] ?? ''))
}

/** The words of a field's text, each with the number of times that it occurs. */
export function countWords(text: string): Map<string, number> {
  const counts = new Map<string, number>()
  for (const run of runsOf(text)) {
    const words = run.isUnspaced ? pairsOf(run.text) : [firstOf(run.text, maxWordLength)]
    for (const word of words) {
      const count = counts.get(word) ?? 0
      if (count || counts.size < maxWordsPerText) counts.set(word, count + 1)
    }
  }
  return counts
}

/** A word that a query asks for. */
export interface Term {
  readonly word: string
  readonly isPrefix: boolean
}

function termsOfRun({ text, isUnspaced }: Run, hasStar: boolean): Term[] {
  if (!isUnspaced) return [{ word: firstOf(text, maxWordLength), isPrefix: hasStar }]
  const pairs = pairsOf(text).slice(0, -1)
  // Every character of an indexed run starts one of its words, so a prefix finds a single one.
  if (!pairs.length) return [{ word: text, isPrefix: true }]
  return pairs.map((word) => ({ word, isPrefix: false }))
}

/** The different terms of a query, in order. */
export function termsOf(query: string): Term[] {
  const pieces = query.slice(0, maxQueryLength).split('*')
  const terms = pieces.flatMap((piece, index) => {
    // The last piece has no star after it, but the limit may have cut its last word short.
    const isOpen = index < pieces.length - 1 || query.length > maxQueryLength
    const endsInPrefix = isOpen && !normalized(piece).endsWith(' ')
    const runs = [...runsOf(piece)]
    return runs.flatMap((run) => termsOfRun(run, endsInPrefix && run === runs.at(-1)))
  })
  const distinct = new Map(terms.map((term) => [`${term.word} ${term.isPrefix}`, term]))
  return [...distinct.values()].slice(0, maxTerms)
}
