// `replace` and `replaceAll` take up to 60 bytes of heap for each match until they finish, so a few
// megabytes of matches can exhaust an isolate. Text from a client goes through these instead.

const sliceLength = 16_384

/** Whether a cut before `index` would split a surrogate pair or a CRLF. */
function splitsPair(text: string, index: number): boolean {
  const code = text.charCodeAt(index - 1)
  return code === 0x0d || (code >= 0xd800 && code <= 0xdbff)
}

/**
 * V8 keeps a string that was built from many pieces as a tree of them. `join` makes one compact
 * copy.
 */
function flatten(text: string): string {
  return [text.slice(0, 1), text.slice(1)].join('')
}

/** Converts text a slice at a time. No slice ends inside a character or after a carriage return. */
export function mapSlices(text: string, convert: (slice: string) => string): string {
  if (text.length <= sliceLength) return convert(text)
  let result = ''
  let start = 0
  while (start < text.length) {
    let end = start + sliceLength
    while (end < text.length && splitsPair(text, end)) end++
    result += flatten(convert(text.slice(start, end)))
    start = end
  }
  return result
}

/**
 * `text.replace(pattern, …)` in little more memory than the result takes. The pattern must be
 * global, and must work on a slice: it matches single characters, runs of them, or line breaks.
 */
export function replaceCharacters(
  text: string,
  pattern: RegExp,
  replacement: string | ((match: string) => string),
): string {
  if (text.search(pattern) < 0) return text
  // The overloads of `replace` take a string or a function, and not their union.
  return typeof replacement === 'string'
    ? mapSlices(text, (slice) => slice.replace(pattern, replacement))
    : mapSlices(text, (slice) => slice.replace(pattern, replacement))
}

/** The same for a global pattern whose matches may be of any length but zero. It is slower. */
export function replaceMatches(
  text: string,
  pattern: RegExp,
  replacement: (match: RegExpExecArray) => string,
): string {
  let result = ''
  let pieces: string[] = []
  let copied = 0
  for (const match of text.matchAll(pattern)) {
    pieces.push(text.slice(copied, match.index), replacement(match))
    copied = match.index + match[0].length
    if (pieces.length < sliceLength) continue
    result += pieces.join('')
    pieces = []
  }
  return result + pieces.join('') + text.slice(copied)
}

/** The number of the line, counted from 1, that holds the character at `index`. */
export function lineNumberAt(text: string, index: number): number {
  let line = 1
  for (let at = 0; at < index; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++
  }
  return line
}
