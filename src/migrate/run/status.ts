import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import type { Migratable } from '../ddl/send.ts'
import { inOrder } from '../files/layout.ts'
import type { Applied, Entry } from './history.ts'
import { type FolderOptions, Runner } from './runner.ts'

/** Where one migration stands in one database. */
export interface MigrationStatus {
  readonly name: string
  /**
   * `late` is pending though a later one is applied, `changed` was edited after it was applied,
   * `missing` is applied but has no file, and `partial` stopped half way on MySQL.
   */
  readonly state: 'applied' | 'pending' | 'late' | 'changed' | 'missing' | 'partial'
  readonly appliedAt?: Date
}

export function statusOf({ names, checksums }: Runner, { entries }: Applied): MigrationStatus[] {
  const all = [...new Set([...names, ...entries.keys()])].sort(inOrder)
  const last = all.findLastIndex((name) => entries.has(name))
  const stateOf = (name: string, { checksum, progress }: Entry) => {
    if (!checksums.has(name)) return 'missing'
    if (progress) return 'partial'
    return checksum === undefined || checksum === checksums.get(name) ? 'applied' : 'changed'
  }
  return all.map((name, at) => {
    const entry = entries.get(name)
    if (entry) return { name, state: stateOf(name, entry), appliedAt: new Date(entry.appliedAt) }
    return { name, state: at < last ? 'late' : 'pending' }
  })
}

/** Refuses to go on from a history that the files do not describe. */
export function checkHistory(runner: Runner, statuses: readonly MigrationStatus[]): void {
  for (const { name, state } of statuses) {
    const path = runner.pathOf(name, 'up')
    if (state === 'missing') throw runner.missingFile(name)
    if (state === 'changed') {
      const message = `${path} was edited after it was applied. Restore it, and make the change in a new migration.`
      throw new SkepError('MIGRATION_CHANGED', message)
    }
  }
}

/**
 * Every migration in order, with where it stands in this database. It changes nothing.
 *
 * @example
 * const statuses = await migrationStatus(db, host.files)
 * const isCurrent = statuses.every(({ state }) => state === 'applied')
 */
export async function migrationStatus(
  db: Migratable,
  files: Files,
  options: FolderOptions = {},
): Promise<MigrationStatus[]> {
  const runner = new Runner(db, files, options)
  return statusOf(runner, await runner.load())
}
