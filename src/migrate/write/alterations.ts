import type { ColumnDescription as Column } from '../../orm/internal.ts'
import type { ColumnName } from '../files/notes.ts'
import type { Snapshot } from '../plan/snapshot.ts'
import type { Line, SqlWriter } from './writer.ts'

/** A column as it was before the migration. A new one has no `column`. */
export interface Origin {
  readonly name: ColumnName
  readonly column?: Column
}

/**
 * What PostgreSQL and MySQL, which alter tables in place, spell differently. Names are unquoted.
 */
export interface AlteringWriter extends SqlWriter {
  hasForeignKeys(snapshot: Snapshot): boolean
  dropForeignKey(table: string, name: string): string
  dropIndex(table: string, name: string): string
  renameIndex(table: string, from: string, to: string): string
  dropPrimaryKey(table: string): string
  renameTable(from: string, to: string): string[]
  renameColumn(table: string, from: Column, to: string): string
  /**
   * From one definition of a column to another of the same name. It is empty if they are spelled
   * alike.
   */
  changeColumn(table: string, from: Column, to: Column, origin: Origin): Line[]
  /** A column's whole definition, where changing any of it takes all of it. */
  redefinition?(column: Column): string
}
