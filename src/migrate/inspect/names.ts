// Names for models and fields, made from those of tables and columns.
import { fitName } from '../../orm/internal.ts'

const capitalized = (word: string) => word.charAt(0).toUpperCase() + word.slice(1)

const uncapitalized = (word: string) =>
  word.charAt(0).toLowerCase().replace(/\p{M}/gu, '') + word.slice(1)

/** `order_items` and `ORDER ITEMS` give `OrderItems`. */
function pascalCase(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\d]+/gu) ?? []
  return (
    words
      .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word))
      .map(capitalized)
      .join('')
      // A change of case can add a combining mark, as it does to the Turkish İ.
      .replace(/\p{M}/gu, '')
  )
}

export function fieldName(column: string): string {
  const name = pascalCase(column)
  return /^\p{L}/u.test(name) ? uncapitalized(name) : `field${name}`
}

/** A model's name is in ASCII, so accents are dropped. */
export function modelName(table: string): string {
  const name = pascalCase(table).normalize('NFD').replace(/\W/g, '')
  return /^[A-Z]/.test(name) ? name : `Table${name}`
}

/** Why a schema cannot have a table or a column of this name, if it cannot. `all` are its peers. */
export function sqlNameFault(name: string, all: readonly { name: string }[]): string | undefined {
  if (!name || fitName(name) !== name) return 'its name is not of 1 to 63 bytes'
  const first = all.find((other) => other.name.toLowerCase() === name.toLowerCase())
  return first && first.name !== name
    ? `its name differs from ${first.name} only in case`
    : undefined
}

/** Takes the first of `name`, `name2` and so on that is free with each of the endings. */
export function claimName(taken: Set<string>, name: string, endings = ['']): string {
  let free = name
  for (let count = 2; endings.some((ending) => taken.has(free + ending)); count++) {
    free = `${name}${count}`
  }
  for (const ending of endings) taken.add(free + ending)
  return free
}
