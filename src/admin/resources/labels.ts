/** A name as it stands inside a sentence: "Post" gives "post", and "VAT rate" stays. */
export const lowerFirst = (name: string): string =>
  /^\p{Lu}{2}/u.test(name) ? name : name.charAt(0).toLowerCase() + name.slice(1)

/** 1200 gives "1,200". */
export const formatCount = (count: number): string => `${count}`.replace(/\B(?=(?:\d{3})+$)/g, ',')

/** "1 post" or "1,200 posts". */
export function countWithNoun(
  count: number,
  { singular, plural }: { singular: string; plural: string },
): string {
  return `${formatCount(count)} ${lowerFirst(count === 1 ? singular : plural)}`
}

/** Text on one line, cut to a length without splitting a character. */
export function shorten(text: string, length: number): string {
  // No more than this can be shown, since a character takes at most two code units.
  const start = text.slice(0, length * 2 + 2)
  const characters = [...start.replace(/\s+/g, ' ')]
  const isCut = characters.length > length || start.length < text.length
  return characters.slice(0, length).join('') + (isCut ? '…' : '')
}
