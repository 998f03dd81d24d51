// The XML parser has no limits of its own, and some inputs cost it 30 times their size. These run
// before it.
import { lineNumberAt } from '../../base/long-text.ts'
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'

/** The start of an element, comment or the like, or an attribute's `="value"`. */
const node = /<[^/]|=\s*(?:"[^"<]*|'[^'<]*)/g

/**
 * Counts against `maxKeys` what the parser would build. A node takes some 500 bytes and counts as
 * two. A tab or line break in an attribute, which the parser replaces piece by piece, counts as
 * one.
 */
export function checkNodeCount(text: string, settings: BindingSettings): void {
  let keys = 0
  for (const [found] of text.matchAll(node)) {
    keys += 2
    for (const character of found) {
      if (character === '\t' || character === '\n') keys++
    }
    checkLimit(keys, settings, 'maxKeys')
  }
}

const maxLineLength = 262_144

/** A place from `from` on where a line break does not change whether the XML is well-formed. */
function harmlessBreak(text: string, from: number): number {
  const beforeMarkup = text.slice(from, from + 1024).search(/[<& ]/)
  if (beforeMarkup >= 0) return from + beforeMarkup
  // So far from any markup this is text. Stay out of a surrogate pair, and out of `]]>`, `-->` and
  // `?>`.
  let index = from + 512
  while (
    /^(?:[\udc00-\udfff]|>|.>)/.test(text.slice(index, index + 2)) &&
    text[index - 1] !== '>'
  ) {
    index++
  }
  return index
}

/** A copy of a document with very long lines broken up, and where each line break was put in. */
export interface WrappedXml {
  readonly text: string
  readonly breaks: readonly number[]
}

/**
 * To report an error, the parser copies its line one character at a time, at 32 bytes each. So a
 * document with a very long line is checked in this copy first. Undefined if it has no such line.
 */
export function wrapLongLines(text: string): WrappedXml | undefined {
  const pieces: string[] = []
  const breaks: number[] = []
  let copied = 0
  let lineStart = 0
  while (lineStart + maxLineLength < text.length) {
    const lastBreak = text.slice(lineStart, lineStart + maxLineLength).lastIndexOf('\n')
    if (lastBreak >= 0) {
      lineStart += lastBreak + 1
      continue
    }
    lineStart = harmlessBreak(text, lineStart + maxLineLength)
    pieces.push(text.slice(copied, lineStart))
    breaks.push(lineStart + breaks.length)
    copied = lineStart
  }
  if (breaks.length === 0) return undefined
  return { text: [...pieces, text.slice(copied)].join('\n'), breaks }
}

/** The line of the original document that a line of the wrapped copy is part of. */
export function originalLine({ text, breaks }: WrappedXml, line: number): number {
  return line - breaks.filter((index) => lineNumberAt(text, index) < line).length
}
