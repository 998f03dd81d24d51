// D1 takes 100 values in a statement. One that has more sends them as the items of a JSON list.
import { toHex } from '../../../base/bytes.ts'
import type { SqlValue } from '../../schema/values.ts'
import type { Statement } from '../contract/statement.ts'

/** The values that can stay parameters of their own, beside the list. */
const maxSeparate = 99

/**
 * A double as a whole number times a power of two, because SQLite may read its decimal text as a
 * neighbouring double. `pack` gives the SQL for the whole number.
 */
function exactDouble(value: number, pack: (whole: string) => string): string {
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))) - 53, -1074)
  const whole = BigInt(value / 2 ** exponent)
  let sql = `${pack(`${whole}`)}*1.0`
  // A shift gives at most 2^62, so a larger power takes several.
  for (let left = Math.abs(exponent); left > 0; left -= 62) {
    sql += `${exponent < 0 ? '/' : '*'}(1<<${Math.min(left, 62)})`
  }
  return `(${sql})`
}

/** Long text, bytes and fractions are costly or inexact in JSON. */
function suitsJson(value: SqlValue): boolean {
  if (typeof value === 'string') return value.length <= 2000
  return value === null || Number.isSafeInteger(value)
}

export function packValues({ parts, values, kind }: Statement): Statement {
  const packed: SqlValue[] = []
  const separate: SqlValue[] = []
  function pack(value: SqlValue): string {
    packed.push(value)
    return `(?1->>${packed.length - 1})`
  }
  function place(value: SqlValue): string {
    if (suitsJson(value)) return pack(value)
    if (separate.length < maxSeparate) {
      separate.push(value)
      return `?${separate.length + 1}`
    }
    if (typeof value === 'number') return exactDouble(value, pack)
    return value instanceof Uint8Array ? `unhex${pack(toHex(value))}` : pack(value)
  }
  const sql = parts
    .map((part, index) => (index ? place(values[index - 1] ?? null) + part : part))
    .join('')
  return { sql, parts: [sql], values: [JSON.stringify(packed), ...separate], kind }
}
