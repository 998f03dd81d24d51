import type { SqlValue, Statement } from '../driver.ts'
import { refuse } from '../errors.ts'
import type { Dialect } from './dialect.ts'

/**
 * Stands for a value while SQL is put together, so that pieces can be repeated and reordered freely.
 * NUL is refused in names and in raw SQL, so nothing else can look like this.
 */
export const mark = (slot: number) => `\0${slot}\0`

/** A statement without its values: `slots` says which value goes in each gap. */
export interface Template {
  readonly sql: string
  readonly parts: readonly string[]
  readonly slots: readonly number[]
}

export function toTemplate(dialect: Dialect, marked: string): Template {
  const parts: string[] = []
  const slots: number[] = []
  const pieces = marked.split('\0').map((piece, index) => {
    if (index % 2 === 1) return dialect.placeholder(slots.push(Number(piece)))
    parts.push(piece)
    return piece
  })
  return { sql: pieces.join(''), parts, slots }
}

export function fill(
  dialect: Dialect,
  template: Template,
  values: readonly SqlValue[],
  kind: Statement['kind'],
): Statement {
  const { sql, parts, slots } = template
  const statement = { sql, parts, values: slots.map((slot) => values[slot] ?? null), kind }
  if (slots.length <= dialect.maxValues) return statement
  const excess = `A statement has ${slots.length} values, and ${dialect.name} takes ${dialect.maxValues}. Use an in list.`
  return dialect.pack?.(statement) ?? refuse(excess, 'TOO_MANY_VALUES')
}

/** A statement that has no values. */
export function plainStatement(sql: string): Statement {
  return { sql, parts: [sql], values: [], kind: 'write' }
}

/** Splits items into runs whose weights stay within `limit`. A heavier item is a run of its own. */
export function chunk<Item>(
  items: readonly Item[],
  limit: number,
  weigh: (item: Item) => number,
): Item[][] {
  const runs: Item[][] = []
  let room = 0
  for (const item of items) {
    const weight = weigh(item)
    if (weight > room || !runs.length) {
      runs.push([])
      room = limit
    }
    runs.at(-1)?.push(item)
    room -= weight
  }
  return runs
}
