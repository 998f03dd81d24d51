import { fromHex } from '../../src/base/bytes.ts'
import type { Result } from '../../src/orm/internal.ts'

const exactInteger = (text: string) =>
  Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)

/** Bytes from a server whose `bytea_output` is `escape`. */
function unescaped(text: string): Uint8Array {
  const units = text.match(/\\(\d{3}|\\)|./gs) ?? []
  return Uint8Array.from(units, (unit) =>
    unit.length > 2 ? Number.parseInt(unit.slice(1), 8) : unit.charCodeAt(0),
  )
}

/** By the type's OID: bool, bytea, int8, int2, int4, float4 and float8. */
const parsers: Record<number, (text: string) => unknown> = {
  16: (text) => text === 't',
  17: (text) => (text.startsWith('\\x') ? fromHex(text.slice(2)) : unescaped(text)),
  20: exactInteger,
  21: Number,
  23: Number,
  700: Number,
  701: Number,
}

const asText = (text: string) => text

/**
 * The `types` option of a query. The clients' own parsers read times in the process's zone, and can
 * be changed globally.
 */
export const postgresCells = { getTypeParser: (oid: number) => parsers[oid] ?? asText }

/** What `pg` and Neon give for a query. */
export interface PostgresReply {
  rows: unknown[][]
  fields: { name: string }[]
  rowCount: number | null
}

export function postgresResult({ rows, fields, rowCount }: PostgresReply): Result {
  return {
    rows: rows ?? [],
    columns: fields?.map(({ name }) => name) ?? [],
    changes: rowCount ?? 0,
  }
}
