import * as fc from 'fast-check'
import { memoryStore, sessionManager } from 'skep/session'
import { expect, test } from 'vitest'

const manager = sessionManager({ store: memoryStore() })

test('any storable value comes back the same under any key', async () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('$', '{"$":', '__proto__', '\ud800'),
  )
  const leaves = [
    text,
    fc.double(),
    fc.bigInt(),
    fc.boolean(),
    fc.constant(null),
    fc.date({ noInvalidDate: true }),
    fc.uint8Array(),
  ]
  const value = fc.anything({
    key: text,
    values: leaves,
    withMap: true,
    withSet: true,
    maxDepth: 3,
  })
  const property = fc.asyncProperty(text, value, async (key, stored) => {
    const session = await manager.start()
    session.set(key, stored)
    await session.save()
    const found = await manager.open(session.token)
    expect([found.keys(), found.get(key)]).toEqual([[key], stored])
  })
  await fc.assert(property, { seed: 5, numRuns: 500 })
})

const loop = {}
loop.self = loop

test.each([
  [undefined, '"cart" is undefined'],
  [{ items: [{ total: () => 1 }] }, '"cart.items.0.total" is a function'],
  [[undefined], '"cart.0" is undefined'],
  [Symbol('a'), 'is a symbol'],
  [new URL('https://example.com'), 'is a URL'],
  [new Date(Number.NaN), 'an invalid date'],
  [loop, '"cart.self" is inside itself'],
  ['x'.repeat(300_000), 'its store holds 262144'],
])('value %# is refused at set, and the old one stays', async (value, message) => {
  const session = await manager.start({ cart: 1 })
  expect(() => session.set('cart', value)).toThrow(message)
  expect(session.get('cart')).toBe(1)
})

test('get gives a copy', async () => {
  const session = await manager.start({ list: [1] })
  session.get('list').push(2)
  expect(session.get('list')).toEqual([1])
})

test('what is changed during a save is kept for the next', async () => {
  const store = memoryStore()
  const during = sessionManager({
    store: { ...store, patch: (...args) => change() ?? store.patch(...args) },
  })
  const session = await during.start({ a: 1, b: 1 })
  let change = () => {
    session.set('a', 1)
    session.set('c', 3)
  }
  session.set('a', 2)
  await session.save()
  change = () => {}
  await session.save()
  const found = await during.open(session.token)
  expect(found.keys().map((key) => found.get(key))).toEqual([1, 1, 3])
})
