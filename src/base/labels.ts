// English words for the names in a schema, for forms, the admin and generated models.

/** `id`, `url` and any word that is already in capitals stay in capitals. */
const isAbbreviation = (word: string): boolean => /^(?:[iI]d|[uU]rl|\p{Lu}{2,})$/u.test(word)

/**
 * A name as words: `createdAt` and `created_at` give "Created at", and `userId` gives "User ID".
 */
export function humanize(name: string): string {
  const words = name
    .replace(/(\p{Ll}|\d)(\p{Lu})/gu, '$1 $2')
    .split(/[\s_-]+/)
    .filter((word) => word !== '')
    .map((word) => (isAbbreviation(word) ? word.toUpperCase() : word.toLowerCase()))
  const text = words.join(' ')
  return text.charAt(0).toUpperCase() + text.slice(1)
}

const singularEndingInS = /(?:ss|us|alias|atlas|bias|canvas|gas|lens)$/i

/**
 * The usual plural: `posts`, `categories`, `addresses`. A word such as `settings` is left as it is.
 */
export function pluralize(name: string): string {
  if (name.endsWith('sis')) return `${name.slice(0, -2)}es`
  if (name.endsWith('s')) return singularEndingInS.test(name) ? `${name}es` : name
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`
  return /(?:x|z|ch|sh)$/.test(name) ? `${name}es` : `${name}s`
}
