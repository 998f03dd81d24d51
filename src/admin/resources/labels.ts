/** A name as it stands inside a sentence. */
export const lowerFirst = (name: string): string =>
  /^\p{Lu}{2}/u.test(name) ? name : name.charAt(0).toLowerCase() + name.slice(1)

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
  const letters = [...text.slice(0, length * 2 + 2).replace(/\s+/g, ' ')]
  return letters.length > length || text.length > length * 2 + 2
    ? `${letters.slice(0, length).join('')}…`
    : letters.join('')
}
