// The tables as they were when a migration was made, with the answers that were given then.
import { messageOf, SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import type { ColumnDescription, TableDescription } from '../../orm/internal.ts'
import { checkFormat, format, numberedFiles, readText } from '../files/layout.ts'

/** A value in the form of a column's default. */
export type Constant = NonNullable<ColumnDescription['default']>

/** A new name for a table, or for one of its columns. `table` and `column` are the old names. */
export interface Rename {
  readonly table: string
  readonly column?: string
  readonly to: string
}

/**
 * What existing rows get in a column that is new or becomes required. The names are the new ones.
 */
export interface Fill {
  readonly table: string
  readonly column: string
  readonly value: Constant
}

export interface Snapshot {
  /**
   * The migration of the snapshot before this one. It shows up two that were made on separate
   * branches.
   */
  readonly follows: string | null
  /** Whether the MySQL files have foreign keys. */
  readonly foreignKeys: boolean
  readonly renames: readonly Rename[]
  readonly fills: readonly Fill[]
  readonly tables: readonly TableDescription[]
}

export const noTables: Snapshot = {
  follows: null,
  foreignKeys: true,
  renames: [],
  fills: [],
  tables: [],
}

export const snapshotPath = (folder: string, name: string) => `${folder}/snapshots/${name}.json`

/** JSON with each column, index and key on a line, so that a change reads well in a diff. */
export function snapshotText(snapshot: Snapshot): string {
  const text = JSON.stringify({ format, ...snapshot }, null, 2)
  // They are the objects that are indented by eight spaces.
  const itemPattern = /^( {8})\{\n.*?\n\1\}/gms
  const onOneLine = (item: string, indent: string) => indent + item.replace(/\n */g, ' ').trim()
  return `${text.replace(itemPattern, onOneLine)}\n`
}

const isTable = (table: Record<string, unknown> | null) =>
  typeof table?.name === 'string' &&
  ['columns', 'primaryKey', 'indexes', 'foreignKeys'].every((key) => Array.isArray(table[key]))

function parseSnapshot(text: string, path: string): Snapshot {
  const damaged = (why: string) =>
    new SkepError(
      'MIGRATION_INVALID',
      `${path} is damaged (${why}). Restore it from version control.`,
    )
  let data: Record<string, unknown>
  try {
    data = Object(JSON.parse(text))
  } catch (error) {
    throw damaged(messageOf(error).replace(/\s+/g, ' '))
  }
  if (typeof data.format !== 'number') throw damaged('it names no format')
  checkFormat(data.format, path)
  const { tables, renames, fills } = data
  if (!Array.isArray(tables) || !tables.every(isTable) || ![renames, fills].every(Array.isArray)) {
    throw damaged('a part is missing')
  }
  return data as unknown as Snapshot
}

/** Every snapshot by its migration's name, oldest first. */
export function readSnapshots(files: Files, folder: string): Map<string, Snapshot> {
  const snapshots = new Map<string, Snapshot>()
  let previous: string | null = null
  for (const name of numberedFiles(files, `${folder}/snapshots`, '.json')) {
    const path = snapshotPath(folder, name)
    const snapshot = parseSnapshot(readText(files, path), path)
    if (snapshot.follows !== previous) {
      const problem = `${name} was made after ${snapshot.follows ?? 'nothing'}, but now follows ${previous ?? 'nothing'}.`
      const remedy =
        'Delete the files and snapshot of the one that is not applied yet, and run skep makemigrations again.'
      throw new SkepError('MIGRATION_CONFLICT', `${problem} ${remedy}`)
    }
    snapshots.set(name, snapshot)
    previous = name
  }
  return snapshots
}
