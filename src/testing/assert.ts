import { SkepError } from '../base/errors.ts'

/** JSON with each object's keys in order, so that equal data is equal text. */
function canonical(value: unknown): string {
  const sorted = (_: string, item: unknown): unknown =>
    item && typeof item === 'object' && !Array.isArray(item)
      ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)))
      : item
  return JSON.stringify(value, sorted) ?? 'undefined'
}

/** Throws unless two pieces of JSON data are equal. It needs no test runner, so the checks run under any. */
export function assertSame(actual: unknown, expected: unknown, what: string): void {
  const [got, wanted] = [canonical(actual), canonical(expected)]
  if (got === wanted) return
  throw new SkepError(
    'CHECK_FAILED',
    `${what}: expected ${wanted.slice(0, 500)}, got ${got.slice(0, 500)}.`,
  )
}
