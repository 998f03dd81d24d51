// Pieces of SQL that more than one dialect uses.
import { refuse } from '../../errors.ts'
import type { Alarm, Violation } from '../contract/dialect.ts'

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

/** With `required`, the clause fails unless that condition is true. */
export function onConflict(
  table: string,
  columns: readonly string[],
  assignments: readonly string[],
  required?: string,
): string {
  const start = `ON CONFLICT (${columns.join(', ')}) DO`
  const where = required ? ` WHERE ${required}` : ''
  if (assignments.length) return `${start} UPDATE SET ${assignments.join(', ')}${where}`
  if (!required) return `${start} NOTHING`
  // An update whose condition is false changes nothing, but still locks the row.
  return `${start} UPDATE SET ${columns[0]} = ${table}.${columns[0]} WHERE NOT (${required})`
}

/** A key of a JSON path as `."key"`, and as `[0]` too if it can be an index. */
export function jsonStep(key: string, canBeIndex: boolean): string[] {
  return canBeIndex ? [`."${key}"`, `[${key}]`] : [`."${key}"`]
}

/** The path for those steps. One that can be an index is taken as one if it meets an array. */
export function jsonPath(
  steps: readonly (readonly string[])[],
  concat: (a: string, b: string) => string,
  isArrayAt: (path: string) => string,
): string {
  let path = "'$'"
  for (const [key, index] of steps) {
    const step = index ? `CASE WHEN ${isArrayAt(path)} THEN ${index} ELSE ${key} END` : `${key}`
    path = concat(path, step)
  }
  return path
}

/** From the start of the year 1 to that of 1970. Adding it makes a division round down. */
export const secondsBefore1970 = 62_135_596_800

/** Wraps text in one `replace` for each pair of placeholders. */
export function replaceEach(sql: string, placeholders: readonly string[]): string {
  let text = sql
  for (let index = 0; index < placeholders.length; index += 2) {
    text = `replace(${text}, ${placeholders[index]}, ${placeholders[index + 1]})`
  }
  return text
}

/** The alarm that an error's message quotes. */
export function alarmIn(message: string): Violation | undefined {
  const kind = /['"«»„“] ?(skep_(?:guard|no_row|range|unique|failed_\w+))/.exec(message)?.[1]
  return kind ? { kind: kind as Alarm } : undefined
}

/** The stored forms that only one database has. */
const homesOfForms: Record<string, string> = {
  sqlite: 'sqlite',
  offset: 'sqlite',
  timestamp: 'mysql',
  array: 'postgres',
}

/** Refuses a stored form that this database does not have. */
export function checkStoredForm(
  dialect: string,
  { name, stored }: { name: string; stored?: string },
): void {
  const home = stored && homesOfForms[stored]
  if (!home || home === dialect) return
  const fault = `"${name}" is stored as '${stored}', which exists on ${home} and not on ${dialect}.`
  const remedy = stored === 'array' ? 'Use f.json().' : 'Leave the stored option out.'
  refuse(`${fault} ${remedy}`, 'TYPE_UNSUPPORTED')
}
