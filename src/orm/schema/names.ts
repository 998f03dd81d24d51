import { utf8 } from '../../base/bytes.ts'
import { refuse } from '../errors.ts'
import type { Column } from './model.ts'

export function schemaFault(subject: string, fault: string): never {
  return refuse(`${subject} ${fault}`, 'SCHEMA_INVALID')
}

/** `userID` and `UserId` both give `user_id`. */
export function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase()
}

/** Refuses a field or relation name that could not be told apart within a path. */
export function checkName(subject: string, name: unknown): void {
  if (typeof name === 'string' && /^\p{L}[\p{L}\d]*(_[\p{L}\d]+)*$/u.test(name)) return
  schemaFault(subject, 'needs a name of letters, digits and single underscores between them.')
}

/**
 * Claims a table, column or index name. PostgreSQL stops at 63 bytes, and SQLite and MySQL ignore
 * case.
 */
export function claim(taken: Set<string>, subject: string, name: string): void {
  if (!name || name.includes('\0') || utf8(name).length > 63) {
    schemaFault(subject, `needs an SQL name of 1 to 63 bytes, not "${name}".`)
  }
  if (taken.has(name.toLowerCase())) {
    schemaFault(subject, `has the SQL name "${name}", which is taken. Give another.`)
  }
  taken.add(name.toLowerCase())
}

/** Fits a generated SQL name into 63 bytes. A name that is cut ends in its FNV-1a hash. */
export function fitName(name: string): string {
  if (utf8(name).length <= 63) return name
  let hash = 0x811c9dc5
  for (const byte of utf8(name)) hash = Math.imul(hash ^ byte, 0x01000193)
  const letters = [...name]
  while (utf8(letters.join('')).length > 54) letters.pop()
  return `${letters.join('')}_${(hash >>> 0).toString(16)}`
}

export const foreignKeyName = ({ model, column }: Column) =>
  fitName(`${model.table}_${column}_fkey`)
