import { SkepError } from '../base/errors.ts'

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))
  return Object.fromEntries(entries)
}

/** JSON with each object's keys in order, so that equal data is equal text. */
function canonical(value: unknown): string {
  return JSON.stringify(value, withSortedKeys) ?? 'undefined'
}

/**
 * Throws unless two pieces of JSON data are equal. It needs no test runner, so the checks run under
 * any.
 */
export function assertSame(actual: unknown, expected: unknown, what: string): void {
  const got = canonical(actual)
  const wanted = canonical(expected)
  if (got === wanted) return
  throw new SkepError(
    'CHECK_FAILED',
    `${what}: expected ${wanted.slice(0, 500)}, got ${got.slice(0, 500)}.`,
  )
}
