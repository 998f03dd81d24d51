// Names for models and fields, made from those of tables and columns.

const capitalized = (word: string) => word.charAt(0).toUpperCase() + word.slice(1)

/** `order_items` and `ORDER ITEMS` give `OrderItems`. */
function pascalCase(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\d]+/gu) ?? []
  return words
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word))
    .map(capitalized)
    .join('')
}

export function fieldName(column: string): string {
  const name = pascalCase(column)
  return /^\p{L}/u.test(name) ? name.charAt(0).toLowerCase() + name.slice(1) : `field${name}`
}

/** A model's name is in ASCII, so accents are dropped. */
export function modelName(table: string): string {
  const name = pascalCase(table).normalize('NFD').replace(/\W/g, '')
  return /^[A-Z]/.test(name) ? name : `Table${name}`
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
