// Tables and indexes share one set of names in a schema, and some indexes come without being asked
// for: that of a one-to-one relation, of a foreign key, and of a link table's second column.
import { fitName } from '../../orm/internal.ts'

/** The name that a schema gives an index that it does not name. */
export function usualIndexName(
  table: string,
  columns: readonly (string | undefined)[],
  unique = false,
): string {
  return fitName([table, ...columns, unique ? 'key' : 'idx'].join('_'))
}

/** The names that a schema's tables and indexes have so far. Case does not count. */
export class SqlNames {
  readonly #taken: Set<string>

  constructor(tables: readonly { readonly name: string }[]) {
    this.#taken = new Set(tables.map(({ name }) => name.toLowerCase()))
  }

  isFree(name: string): boolean {
    return !this.#taken.has(name.toLowerCase())
  }

  /** Takes a name, and tells whether it was free. */
  claim(name: string): boolean {
    const isFree = this.isFree(name)
    this.#taken.add(name.toLowerCase())
    return isFree
  }

  /**
   * Takes the first of `name`, `name_2` and so on that is free. Migrations find an index by its
   * columns, so it need not be the real one's.
   */
  claimLike(name: string): string {
    let free = name
    for (let count = 2; !this.claim(free); count++) {
      free = fitName(`${name}_${count}`)
    }
    return free
  }
}
