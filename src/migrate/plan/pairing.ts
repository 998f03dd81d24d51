// Which old table or column is which new one. Only names and stated renames decide, never a likeness.

import {
  type ColumnDescription as Column,
  fitName,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import type { Rename } from './snapshot.ts'

export const named = <Item extends { name: string }>(
  items: readonly Item[],
  name: string | undefined,
) => items.find((item) => item.name === name)

export const keyOn = (table: Table, column: string | undefined) =>
  table.foreignKeys.find((key) => key.column === column)

/** Only the automatic table of a many-to-many relation has a key of two columns. */
export const isLinkTable = (table: Table) => table.primaryKey.length === 2

export class Pairing {
  readonly before: readonly Table[]
  readonly after: readonly Table[]
  readonly #renames: readonly Rename[]

  constructor(before: readonly Table[], after: readonly Table[], renames: readonly Rename[]) {
    this.before = before
    this.after = after
    this.#renames = renames
  }

  #renamed(table: string | undefined, column?: string): string | undefined {
    return this.#renames.find((rename) => rename.table === table && rename.column === column)?.to
  }

  table(from: Table): Table | undefined {
    return named(this.after, this.#renamed(from.name) ?? from.name) ?? this.#followingOwner(from)
  }

  /** A link table is named after its owner, so it is renamed with it. */
  #followingOwner(from: Table): Table | undefined {
    const owner = (isLinkTable(from) && keyOn(from, from.primaryKey[0])?.table) || ''
    const renamed = this.#renamed(owner)
    if (!renamed || !from.name.startsWith(`${owner}_`)) return undefined
    const name = fitName(renamed + from.name.slice(owner.length))
    return named(this.before, name) ? undefined : named(this.after, name)
  }

  /** Whether two link tables join the same tables. */
  sameEnds(from: Table, to: Table): boolean {
    return from.primaryKey.every((column, at) => {
      const end = keyOn(from, column)?.table
      return (this.#renamed(end) ?? end) === keyOn(to, to.primaryKey[at])?.table
    })
  }

  column(table: Table, from: Column): Column | undefined {
    const to = this.table(table)
    if (!to) return undefined
    // The columns of a link table are named after its ends, and a folded copy after its field.
    if (isLinkTable(table) && isLinkTable(to) && this.sameEnds(table, to)) {
      return named(to.columns, to.primaryKey[table.primaryKey.indexOf(from.name)])
    }
    const source = named(table.columns, from.foldOf)
    if (source) {
      const field = this.column(table, source)
      return field && to.columns.find(({ foldOf }) => foldOf === field.name)
    }
    const column = named(to.columns, this.#renamed(table.name, from.name) ?? from.name)
    return column?.foldOf ? undefined : column
  }
}
