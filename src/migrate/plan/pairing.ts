// Which old table or column is which new one. Only names and stated renames decide, never a
// likeness.
import {
  type ColumnDescription as Column,
  type ForeignKeyDescription as ForeignKey,
  fitName,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { isSearchTable } from '../ddl/search-tables.ts'
import type { Rename } from './snapshot.ts'

export function named<Item extends { name: string }>(
  items: readonly Item[],
  name: string | undefined,
): Item | undefined {
  return items.find((item) => item.name === name)
}

export function keyOn(table: Table, column: string | undefined): ForeignKey | undefined {
  return table.foreignKeys.find((key) => key.column === column)
}

/** Whether it is the automatic table of a many-to-many relation. */
export const isLinkTable = (table: Table): boolean =>
  table.primaryKey.length === 2 && !table.listsKey

export class Pairing {
  readonly before: readonly Table[]
  readonly after: readonly Table[]
  readonly #renames: readonly Rename[]

  constructor(before: readonly Table[], after: readonly Table[], renames: readonly Rename[]) {
    this.before = before
    this.after = after
    this.#renames = renames
  }

  /** The new table that an old one becomes. */
  table(from: Table): Table | undefined {
    return named(this.after, this.#newName(from.name) ?? from.name) ?? this.#renamedWithOwner(from)
  }

  /** The new column that an old one becomes. */
  column(table: Table, from: Column): Column | undefined {
    const to = this.table(table)
    if (!to) return undefined
    // The columns of a link table are named after the tables that it joins, so they go by position.
    if (isLinkTable(table) && isLinkTable(to) && this.joinSameTables(table, to)) {
      return named(to.columns, to.primaryKey[table.primaryKey.indexOf(from.name)])
    }
    // A case-folded column is named after its field, and follows that.
    const source = named(table.columns, from.foldOf)
    if (source) {
      const field = this.column(table, source)
      return field && to.columns.find(({ foldOf }) => foldOf === field.name)
    }
    const column = named(to.columns, this.#newName(table.name, from.name) ?? from.name)
    return column?.foldOf ? undefined : column
  }

  /** Whether an old and a new link table join the same two tables. */
  joinSameTables(from: Table, to: Table): boolean {
    return from.primaryKey.every((column, at) => {
      const oldEnd = keyOn(from, column)?.table
      const newEnd = keyOn(to, to.primaryKey[at])?.table
      return (this.#newName(oldEnd) ?? oldEnd) === newEnd
    })
  }

  /** The stated new name of a table, or of one of its columns. */
  #newName(table: string | undefined, column?: string): string | undefined {
    return this.#renames.find((rename) => rename.table === table && rename.column === column)?.to
  }

  /** A link table or a search index is named after its model, so it is renamed with that. */
  #renamedWithOwner(from: Table): Table | undefined {
    if (isSearchTable(from)) {
      const newOwner = this.#newName(from.foreignKeys[0]?.table)
      const isOfOwner = (table: Table) => table.foreignKeys[0]?.table === newOwner
      return this.after.find((table) => isSearchTable(table) && isOfOwner(table))
    }
    const owner = isLinkTable(from) ? keyOn(from, from.primaryKey[0])?.table : undefined
    const newOwner = this.#newName(owner)
    if (!owner || !newOwner || !from.name.startsWith(`${owner}_`)) return undefined
    const name = fitName(newOwner + from.name.slice(owner.length))
    return named(this.before, name) ? undefined : named(this.after, name)
  }
}
