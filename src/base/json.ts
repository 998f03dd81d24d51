import { toBase64 } from './bytes.ts'

type Unsendable = undefined | symbol | ((...parameters: never[]) => unknown)

/** What a value is once it has been sent as JSON and parsed again. */
export type Jsonified<T> = unknown extends T
  ? unknown
  : T extends bigint | Uint8Array | Date
    ? string
    : T extends { toJSON(): infer Result }
      ? Jsonified<Result>
      : T extends Unsendable
        ? undefined
        : T extends readonly unknown[]
          ? number extends T['length']
            ? Jsonified<T[number]>[]
            : { -readonly [Index in keyof T]: Jsonified<T[Index]> }
          : T extends object
            ? { -readonly [Key in keyof T]: Jsonified<T[Key]> }
            : T

/**
 * Whether a value may hold a bigint or bytes. A replacer makes `JSON.stringify` several times
 * slower.
 */
function needsReplacer(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'bigint'
  if (value instanceof Date) return false
  // The depth limit also stops at a cycle, which `JSON.stringify` then reports.
  if (depth > 100 || value instanceof Uint8Array || 'toJSON' in value) return true
  for (const inner of Array.isArray(value) ? value : Object.values(value)) {
    if (needsReplacer(inner, depth + 1)) return true
  }
  return false
}

function replacer(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // By now a Node Buffer has been through its own toJSON.
  const original = this[key]
  if (original instanceof Uint8Array) return toBase64(original)
  return typeof value === 'bigint' ? `${value}` : value
}

/** JSON as skep sends it: a bigint is a decimal string, and bytes are base64. */
export function stringifyJson(value: unknown): string {
  return JSON.stringify(value, needsReplacer(value, 0) ? replacer : undefined) ?? 'null'
}

/** The plain data that {@link stringifyJson} writes. */
export function toJsonValue(value: unknown): unknown {
  return JSON.parse(stringifyJson(value))
}
