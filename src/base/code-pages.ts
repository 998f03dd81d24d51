// Text that is not UTF-8 and declares no encoding is most often in Windows-1252, the Western code
// page. Any bytes at all can be read as that, so this file also tells when the reading is nonsense.
import { fromCodeUnits } from './bytes.ts'
import { mapSlices } from './long-text.ts'

// The characters at 0x80 to 0x9F. Several Node releases decode that range as Latin-1, so it is done
// here.
const upperControls = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

export function decodeWindows1252(bytes: Uint8Array): string {
  return mapSlices(fromCodeUnits(bytes), (slice) => {
    if (!/[\x80-\x9f]/.test(slice)) return slice
    const units = new Uint16Array(slice.length)
    for (let index = 0; index < slice.length; index++) {
      const code = slice.charCodeAt(index)
      units[index] = code >= 0x80 && code <= 0x9f ? upperControls.charCodeAt(code - 0x80) : code
    }
    return fromCodeUnits(units)
  })
}

/** This much, from the first byte past ASCII, is enough to judge by. */
const sampleSize = 65_536

/** Western words have no run of four accented letters, which is how Cyrillic or Greek reads. */
const fourInARow = /([\xa1-\xff])(?!\1)[\xa1-\xff]{3}/

/** Shift-JIS, GBK, Big5 and the EUC family all write a character as a high byte and one more. */
const pairs = /(?:[^\0-\x7f][^\0-\x3f\x7f]){1,16}/g

const upper = 'A-ZÀ-ÖØ-ÞŠŒŽŸ'
const lower = 'a-zß-öø-ÿšœž'
const punctuation = '‘’“”„«»‹›¿¡…–—•·\xa0°€£§©®™´ºªµ²³½±×'
const closing = '‘’“”«»‹›…\xa0®™'

/**
 * Bytes that Windows-1252 leaves undefined or that hardly ever start a word, then a letter or a
 * high byte.
 */
const rarePair = /[\x81\x8d\x8f\x90\x9dƒˆ˜¤¦¨¬¯¸‡][^ -@]|[‚†‰¢¥¶¼¾±¹×÷][^\0-\x7f]/

/**
 * A word in lower case, with a capital, or in capitals of which one is plain: `þá`, `Éléa`, `ÉTÉS`.
 */
const word = `[${upper}]?[${lower}]*|(?=.*[A-Z])[${upper}]+`

/** Such a word with the punctuation around it, or punctuation alone: `«À`, `“Nárú”`, `…”`. */
const westernWord = new RegExp(`^[${punctuation}]*(?:${word})[${closing}]*[ -~]?$`)

const isPlainLetter = (character: string): boolean => /[a-z]/i.test(character)

function looksDoubleByte(text: string): boolean {
  // One accented letter before a space or a digit rules these encodings out. The last may be cut
  // short.
  if (/[^\0-\x7f]./s.test(text.replace(pairs, ' '))) return false
  for (const { 0: run, index } of text.matchAll(pairs)) {
    if (rarePair.test(run)) return true
    const inWord =
      isPlainLetter(text.charAt(index - 1)) || isPlainLetter(text.charAt(index + run.length))
    if (!inWord && !westernWord.test(run)) return true
  }
  return false
}

/**
 * Whether text that was read as Windows-1252 was more likely saved in another alphabet's code page.
 */
export function looksGarbled(text: string): boolean {
  const first = text.search(/[^\0-\x7f]/)
  if (first < 0) return false
  const sample = text.slice(Math.max(first - 1, 0), first + sampleSize)
  return fourInARow.test(text) || looksDoubleByte(sample)
}
