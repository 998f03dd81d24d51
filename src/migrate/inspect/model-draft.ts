// A model while it is put together from a table.
import type { FoundTable } from './introspect.ts'

export interface Sketch {
  readonly name: string
  readonly table: FoundTable
  /** The source of each field, by its name. */
  readonly fields: Map<string, string>
  /** The field of each column, with its share of an index's width. */
  readonly columns: Map<string, { field: string; width: number | undefined; foldOf?: string }>
  /** The names of its fields and of both sides of its relations. */
  readonly taken: Set<string>
}

const wordsOf = (name: string) => name.normalize('NFC').match(/[\p{L}\d]+/gu) ?? []
const capital = (word: string) => word.charAt(0).toUpperCase() + word.slice(1)
const softened = (word: string) => (word === word.toUpperCase() ? word.toLowerCase() : word)

export function fieldName(name: string): string {
  const joined = wordsOf(name).map(softened).map(capital).join('')
  return /^\p{L}/u.test(joined)
    ? joined.charAt(0).toLowerCase() + joined.slice(1)
    : `field${joined}`
}

export function modelName(table: string): string {
  const joined = wordsOf(table)
    .map(softened)
    .map(capital)
    .join('')
    .normalize('NFD')
    .replace(/\W/g, '')
  return /^[A-Z]/.test(joined) ? joined : `Table${joined}`
}

export function plural(name: string): string {
  if (name.endsWith('s')) return name
  return name
    .replace(/(?<![aeiou])y$/, 'ie')
    .replace(/(x|ch|sh)$/, '$1e')
    .concat('s')
}

/** Takes the first of `name`, `name2` and so on that is free, also with each of the endings. */
export function claimName(taken: Set<string>, name: string, endings = ['']): string {
  let free = name
  for (let count = 2; endings.some((ending) => taken.has(free + ending)); count++) {
    free = `${name}${count}`
  }
  for (const ending of endings) taken.add(free + ending)
  return free
}
