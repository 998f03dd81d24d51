import { refuse } from '../errors.ts'
import type { ValueType } from '../schema/model.ts'
import { mark } from '../sql/statement.ts'
import type { Binder } from './binder.ts'
import { Sql } from './expressions.ts'

const kinds: Record<string, ValueType['kind']> = {
  string: 'text',
  boolean: 'bool',
  bigint: 'int64',
  number: 'float',
}

function kindOf(value: unknown): ValueType['kind'] {
  if (value instanceof Date) return 'datetime'
  if (value instanceof Uint8Array) return 'bytes'
  if (Number.isSafeInteger(value)) return 'int'
  const what = value === undefined ? 'undefined. Use null for NULL' : 'an object. Send JSON as text'
  return kinds[typeof value] ?? refuse(`A value in raw SQL is ${what}.`)
}

function placeValue(binder: Binder, value: unknown): string {
  if (value instanceof Sql) return markRaw(binder, value)
  if (value === null) return mark(binder.add(null))
  const subject = { kind: kindOf(value), name: 'value', model: { name: 'sql' } }
  const placeholder = mark(binder.add(binder.encode(subject, value)))
  // Other values are left uncast, so that the database can take text for a date, a UUID or an enum.
  return subject.kind === 'int64' ? binder.dialect.parameter(subject, placeholder) : placeholder
}

function placeList(binder: Binder, items: readonly unknown[]): string {
  const { lists } = binder.dialect
  // No spelling of an empty list is right after both IN and NOT IN on every database.
  if (!items.length) {
    refuse(
      'A list in raw SQL is empty, which SQL cannot say. Test for that first, or use an in lookup.',
    )
  }
  const simple = items.every((item) => typeof item === 'string' || Number.isSafeInteger(item))
  if (!lists?.items || !simple || items.length <= binder.dialect.maxValues) {
    return items.map((item) => placeValue(binder, item)).join(', ')
  }
  const select = lists.items
  return lists
    .pack(items)
    .map((list) => select(mark(binder.add(list))))
    .join(' UNION ALL ')
}

/** Raw SQL with a mark for each value. */
export function markRaw(binder: Binder, { '~strings': strings, '~values': values }: Sql): string {
  if (!Array.isArray(strings)) {
    refuse('Raw SQL is a tagged template, so that values stay apart: write sql`…`.')
  }
  return strings.reduce((text: string, part, index) => {
    if (typeof part !== 'string' || part.includes('\0')) {
      refuse('Raw SQL holds NUL or a broken escape.')
    }
    if (!index) return part
    const value = values[index - 1]
    return (
      text + (Array.isArray(value) ? placeList(binder, value) : placeValue(binder, value)) + part
    )
  }, '')
}
