/**
 * A hash of the words of every character in the planes that have letters or marks, each between
 * two letters.
 */
export async function hashOfAllWords(countWords) {
  const lines = []
  const blocks = [...Array.from({ length: 0x40 }, (_, at) => at * 0x1000), 0xe0000]
  for (const block of blocks) {
    const texts = Array.from({ length: 0x1000 }, (_, at) => `a${String.fromCodePoint(block + at)}b`)
    lines.push([...countWords(texts.join(' '))].join())
  }
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(lines.join('\n')))
  return Array.from(new Uint8Array(hash), (byte) => byte.toString(16).padStart(2, '0')).join('')
}
