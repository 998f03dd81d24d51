import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { sleep, withTimeout } from '../../src/base/timers.ts'

beforeEach(() => vi.useFakeTimers())
afterEach(() => vi.useRealTimers())

test('work that settles in time gives its own outcome and leaves no timer', async () => {
  expect(await withTimeout(Promise.resolve('done'), 100, () => 'late')).toBe('done')
  const failing = withTimeout(Promise.reject(new Error('own')), 100, () => 'late')
  await expect(failing).rejects.toThrow('own')
  expect(vi.getTimerCount()).toBe(0)
})

test('slow work gives what onTimeout returns or throws, and its late failure is ignored', async () => {
  const slow = sleep(200).then(() => Promise.reject(new Error('late failure')))
  const outcomes = Promise.allSettled([
    withTimeout(slow, 100, () => 'fallback'),
    withTimeout(slow, 100, () => {
      throw new Error('too slow')
    }),
  ])
  await vi.advanceTimersByTimeAsync(200)
  expect(await outcomes).toMatchObject([{ value: 'fallback' }, { reason: { message: 'too slow' } }])
})

test('a limit too long for a timer does not fire at once', async () => {
  const work = sleep(60_000).then(() => 'done')
  const outcome = withTimeout(work, Number.POSITIVE_INFINITY, () => 'late')
  await vi.advanceTimersByTimeAsync(60_000)
  expect(await outcome).toBe('done')
})
