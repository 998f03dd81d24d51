// Unpacks the pinned tables, on first use.
import { foldRuns, letterRuns, markRuns } from './tables.ts'

export interface Alphabet {
  /** Matches each character that is no letter, digit or mark. */
  readonly separators: RegExp
  /** Matches each run of marks. */
  readonly marks: RegExp
  /** What a letter becomes in the index, if that is another letter. */
  readonly folds: ReadonlyMap<string, string>
}

/** Latin letters whose accent Unicode does not split off, and the two that fold to two letters. */
const latinFolds = { ø: 'o', ł: 'l', đ: 'd', ħ: 'h', ŧ: 't', ı: 'i', ß: 'ss', ẞ: 'ss' }

const entriesOf = (table: string) => table.trim().split(/\s/)
const fromBase36 = (digits: string) => Number.parseInt(digits, 36)

/** The inside of a regular expression's character class. */
function characterClass(runs: string): string {
  let code = 0
  const bounds = entriesOf(runs).map((length, index) => {
    code += fromBase36(length)
    const isStart = index % 2 === 0
    return isStart ? `\\u{${code.toString(16)}}-` : `\\u{${(code - 1).toString(16)}}`
  })
  return bounds.join('')
}

function foldsOfLetters(): Map<string, string> {
  const folds = new Map(Object.entries(latinFolds))
  for (const entry of entriesOf(foldRuns)) {
    const [first = 0, count = 0, step = 0, shift = 0] = entry.split(',').map(fromBase36)
    for (let code = first; code < first + count * step; code += step) {
      const small = String.fromCodePoint(code + shift)
      folds.set(String.fromCodePoint(code), folds.get(small) ?? small)
    }
  }
  return folds
}

let unpacked: Alphabet | undefined

export function alphabet(): Alphabet {
  unpacked ??= {
    separators: new RegExp(`[^${characterClass(letterRuns)}${characterClass(markRuns)}]`, 'gu'),
    // Normalizing takes quadratic time in a run of marks, so a long one is matched in pieces.
    marks: new RegExp(`[${characterClass(markRuns)}]{1,1000}`, 'gu'),
    folds: foldsOfLetters(),
  }
  return unpacked
}
