/** Normalising can make text 18 times as long, and no real name is longer than this. */
const longestName = 1024

/** What draws nothing: zero-width characters, direction marks, variation selectors and controls. */
const invisible = /(?![\t-\r])[\p{Default_Ignorable_Code_Point}\p{Cc}\ufff9-\ufffb]/gu
/** U+2800, the empty Braille pattern, looks like a space but is not classed as one. */
const blanks = /[\s\u2800]+/g

/**
 * The one spelling of all names that look the same. It removes invisible characters, composes
 * accents (NFKC), and trims and collapses spaces. Case stays. Store this at sign-up.
 *
 * @example
 * normalizeUsername(' Zoe\u0301\u200b ') // 'Zoé'
 */
export function normalizeUsername(name: string): string {
  if (name.length > longestName) return name
  return name.replace(invisible, '').normalize('NFKC').replace(blanks, ' ').trim()
}

/**
 * The spellings under which a typed name may be stored, the likeliest first. The name as typed
 * leads, so that users who were stored without `normalizeUsername` reach their own accounts.
 */
export function spellingsOf(typed: string): string[] {
  if (typed.length > longestName) return [typed]
  const normalized = normalizeUsername(typed)
  const spellings = [typed, normalized, typed.normalize('NFC'), normalized.normalize('NFD')]
  return [...new Set(spellings)]
}
