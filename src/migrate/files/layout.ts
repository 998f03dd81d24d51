// Where migrations are kept. A dialect's folder is flat and numbered, which is what Wrangler reads.
import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import { decodeFile } from '../../base/text.ts'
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

/** Sorts migrations by their numbers, and those of one number by their names. */
export function inOrder(a: string, b: string): number {
  if (numberOf(a) !== numberOf(b)) return numberOf(a) - numberOf(b)
  if (a === b) return 0
  return a < b ? -1 : 1
}

/** The text of a file, which is empty if the file is not there. */
export function readText(files: Files, path: string): string {
  // macOS may have stored the name with its accents apart from their letters.
  const bytes = files.read(path) ?? files.read(path.normalize('NFD'))
  return bytes ? decodeFile(bytes, path) : ''
}

function migrationName(folder: string, file: string, ending: string): string {
  if (/^\d+[_-].{0,200}$/.test(file) && file.endsWith(ending)) {
    return file.slice(0, -ending.length).normalize()
  }
  const message = `${folder}/${file} has no place in the order. Name it like 0002_add_tags${ending}, or move it away.`
  throw new SkepError('MIGRATION_INVALID', message)
}

/** The names of the numbered files directly in a folder, in order and without their ending. */
export function numberedFiles(files: Files, folder: string, ending: string): string[] {
  const names = files
    .list(folder)
    .filter(
      (path) => path.toLowerCase().endsWith(ending) && !path.includes('/') && !path.startsWith('.'),
    )
    .map((file) => migrationName(folder, file, ending))
    .sort(inOrder)
  for (const [at, name] of names.entries()) {
    const next = names[at + 1]
    if (next === undefined || numberOf(next) !== numberOf(name)) continue
    const remedy =
      'Delete the files and snapshot of the one that is not applied yet, and run skep makemigrations again.'
    throw new SkepError(
      'MIGRATION_CONFLICT',
      `${name} and ${next} in ${folder} share a number. ${remedy}`,
    )
  }
  return names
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
