import { Hono } from 'hono'
import { expect, test, vi } from 'vitest'

test.fails('an assertion that fails inside a handler fails its test', async () => {
  await new Hono()
    .onError((_, c) => c.text('Failed', 500))
    .get('/', () => expect(1).toBe(2))
    .request('/')
})

test.fails('so does one about a promise, whose rejection is caught', async () => {
  await expect(Promise.resolve(1))
    .resolves.toEqual(2)
    .catch(() => {})
})

test('one that waitFor tries again does not', async () => {
  let tries = 0
  await vi.waitFor(() => expect(++tries).toBe(3), { interval: 1 })
})
