// A migration is written from the schema alone, but a real table may have more: a CHECK, a trigger,
// another name for an index. So each statement that depends on a real table ends in a note, which
// says what it is meant to change. The runner reads the notes to keep everything else.
//
//   ALTER TABLE "post" DROP COLUMN "draft"; -- skep: {"op":"dropColumn","table":"post","column":"draft"}
//
// Tables and columns have the names that they had before the migration, unless a field says
// otherwise.
import { SkepError } from '../../base/errors.ts'
import type { ForeignKeyDescription, IndexDescription } from '../../orm/internal.ts'

/** A column's place. */
export interface ColumnName {
  readonly table: string
  readonly column: string
}

interface NoteFields {
  /** A check for other runners, such as Wrangler, which do not read notes. skep leaves it out. */
  guard: unknown
  createTable: { table: string }
  dropTable: { table: string }
  renameTable: { table: string }
  addColumn: ColumnName
  dropColumn: ColumnName
  /**
   * `was` is the column's definition by the old schema, if it had one and the statement gives a
   * whole new one.
   */
  renameColumn: ColumnName & { was?: string }
  changeColumn: ColumnName & { was?: string }
  /** An UPDATE that fills a column. With `value`, which is SQL, it sets only the nulls to that. */
  fillColumn: ColumnName & { value?: string }
  createIndex: { table: string; name: string }
  dropIndex: { table: string; index: IndexDescription }
  /**
   * On SQLite, which cannot rename an index, both a DROP INDEX and a CREATE INDEX have this note.
   */
  renameIndex: { table: string; index: IndexDescription }
  dropPrimaryKey: { table: string }
  dropIdentity: ColumnName
  dropForeignKey: { table: string; key: ForeignKeyDescription }
  /**
   * `replaces` is the key that was dropped from the same column. `definition` is the column's new
   * one.
   */
  addForeignKey: ColumnName & {
    parent: ColumnName
    replaces?: ForeignKeyDescription
    definition?: string
  }
  /** The steps of a rebuild on SQLite. `was` has the lines of CREATE TABLE by the old schema. */
  copyRows: { table: string }
  dropOldTable: unknown
  recreateTable: { table: string; was: readonly string[]; drops: readonly Note[] }
  recreateIndex: unknown
  restoreRows: { table: string }
}

export type Operation = keyof NoteFields

/** A note of one of these operations. */
export type Note<Op extends Operation = Operation> = {
  [Name in Op]: { readonly op: Name } & Readonly<NoteFields[Name]>
}[Op]

const marker = '-- skep: '

export const noteText = (note: Note): string => marker + JSON.stringify(note)

/** The note that a comment holds, if it is one. `place` is its file and line. */
export function parseNote(comment: string, place: string): Note | undefined {
  if (!comment.startsWith(`${marker}{`)) return undefined
  try {
    return JSON.parse(comment.slice(marker.length))
  } catch (cause) {
    const message = `${place} has a damaged "${marker.trim()}" comment. Restore it from version control.`
    throw new SkepError('MIGRATION_INVALID', message, { cause })
  }
}
