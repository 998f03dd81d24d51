// Where migrations are kept. A dialect's folder is flat and numbered, which is what Wrangler reads.
import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import type { Dialect } from '../../orm/internal.ts'

export type DialectName = Dialect['name']
export type Direction = 'up' | 'down'

export const dialectNames: readonly DialectName[] = ['sqlite', 'postgres', 'mysql']

/** The version of snapshots, migration files and history rows that this release writes. */
export const format = 1

export function checkFormat(found: unknown, what: string): void {
  if (found === format) return
  const message = `${what} is in format ${found}, and this version of skep reads format ${format}. Upgrade skep.`
  throw new SkepError('MIGRATION_FORMAT', message)
}

export const scriptPath = (
  folder: string,
  dialect: DialectName,
  name: string,
  direction: Direction,
) => `${folder}/${dialect}/${direction === 'down' ? 'down/' : ''}${name}.sql`

export const numberOf = (name: string) => Number.parseInt(name, 10)

export const inOrder = (a: string, b: string) =>
  numberOf(a) - numberOf(b) || Number(a > b) - Number(a < b)

/** The names of the numbered files directly in a folder, in order and without their ending. */
export function numberedFiles(files: Files, folder: string, ending: string): string[] {
  const names = files
    .list(folder)
    .filter(
      (path) => path.toLowerCase().endsWith(ending) && !path.includes('/') && !path.startsWith('.'),
    )
    .map((path) => {
      if (/^\d+[_-].{0,200}$/.test(path) && path.endsWith(ending)) {
        return path.slice(0, -ending.length).normalize()
      }
      const message = `${folder}/${path} has no place in the order. Name it like 0002_add_tags${ending}, or move it away.`
      throw new SkepError('MIGRATION_INVALID', message)
    })
    .sort(inOrder)
  const twin = names.findIndex((name, at) => numberOf(name) === numberOf(names[at + 1] ?? ''))
  if (twin < 0) return names
  const remedy =
    'Delete the files and snapshot of the one that is not applied yet, and run skep makemigrations again.'
  throw new SkepError(
    'MIGRATION_CONFLICT',
    `${names[twin]} and ${names[twin + 1]} in ${folder} share a number. ${remedy}`,
  )
}

/** The migration meant by a full name, a file name or a number. */
export function findMigration(names: readonly string[], given: string): string {
  const wanted = given.replace(/\.sql$/, '')
  const found = names.find((name) =>
    /^\d+$/.test(wanted) ? numberOf(name) === Number(wanted) : name === wanted,
  )
  if (found) return found
  throw new SkepError(
    'MIGRATION_UNKNOWN',
    `There is no migration "${given}". The last one is ${names.at(-1)}.`,
  )
}
