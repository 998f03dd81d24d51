// Unicode's simple case folding: one letter for one letter, the same on every database and in every
// locale.

function foldLetter(letter: string): string {
  // The dotless i is a letter of its own, though its capital is I.
  if (letter === 'ı') return letter
  const single = (text: string, otherwise: string) =>
    text.length === letter.length ? text : otherwise
  const upper = single(letter.toUpperCase(), letter)
  return single(upper.toLowerCase(), letter)
}

export function foldCase(text: string): string {
  return text.replace(/[A-Z]|[^\0-\x7f]/gu, foldLetter)
}

/** A letter, and what it folds to. */
export type Fold = readonly [from: string, to: string]

/** The ranges of code points in which Unicode has letters with case. */
const casedBlocks = [
  [0x41, 0x586],
  [0x10a0, 0x13fd],
  [0x1c80, 0x2cf3],
  [0xa640, 0xabbf],
  [0xff21, 0xff3a],
  [0x10400, 0x105bc],
  [0x10c80, 0x10d85],
  [0x118a0, 0x118bf],
  [0x16e40, 0x16ed3],
  [0x1e900, 0x1e921],
] as const

let foldsByTarget: Map<string, Fold[]> | undefined

function allFolds(): Map<string, Fold[]> {
  if (foldsByTarget) return foldsByTarget
  foldsByTarget = new Map()
  for (const [first, last] of casedBlocks) {
    for (let code: number = first; code <= last; code++) {
      const from = String.fromCodePoint(code)
      const to = foldLetter(from)
      if (to !== from) foldsByTarget.set(to, [...(foldsByTarget.get(to) ?? []), [from, to]])
    }
  }
  return foldsByTarget
}

/** The folds that can make text match a folded term, or all of them when there is no term. */
export function foldsInto(term?: string): Fold[] {
  const folds = allFolds()
  return [...new Set(term ?? folds.keys())].flatMap((letter) => folds.get(letter) ?? [])
}

/** The folds of letters beyond ASCII, which SQL's `lower` cannot be trusted with. */
export function nonAsciiFolds(folds: readonly Fold[]): Fold[] {
  return folds.filter(([from]) => from > '\x7f')
}

/** The folds beyond ASCII, as a text of letters and a text of what they become. */
export function foldAlphabets(folds: readonly Fold[]): [from: string, to: string] {
  const wide = nonAsciiFolds(folds)
  return [wide.map(([from]) => from).join(''), wide.map(([, to]) => to).join('')]
}
