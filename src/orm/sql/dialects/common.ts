// Pieces of SQL that more than one dialect uses.
import { refuse } from '../../errors.ts'
import type { Alarm, Violation } from '../contract/dialect.ts'

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

export function onConflict(columns: readonly string[], assignments: readonly string[]): string {
  const action = assignments.length ? `UPDATE SET ${assignments.join(', ')}` : 'NOTHING'
  return `ON CONFLICT (${columns.join(', ')}) DO ${action}`
}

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
  const kind = /['"«»„“] ?(skep_(?:guard|no_row|range|unique))/.exec(message)?.[1]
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
