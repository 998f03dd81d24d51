import * as fc from 'fast-check'
import { memoryCache } from 'skep/cache'
import { expect, test } from 'vitest'

const steps = fc.array(
  fc.tuple(fc.constantFrom('read', 'write', 'delete'), fc.constantFrom(...'abcdef'), fc.nat(10)),
  { minLength: 30 },
)

test('a memory store holds what a plain list in order of use would', async () => {
  const property = fc.property(steps, async (list) => {
    const store = memoryCache({ maxEntries: 4, maxBytes: 40 })
    let model = []
    const characters = () => model.reduce((sum, { record }) => sum + record.text.length, 0)
    for (const [action, key, length] of list) {
      const found = model.find((item) => item.key === key)
      model = model.filter((item) => item !== found)
      if (action === 'read') {
        expect(await store.read([key])).toEqual([found?.record])
        if (found) model.push(found)
      } else if (action === 'write') {
        const record = { revision: '0', text: 'x'.repeat(length), expiresAt: 0 }
        await store.write(key, record)
        model.push({ key, record })
        while (model.length > 4 || characters() > 20) model.shift()
      } else {
        await store.delete([key])
      }
    }
    expect(await store.sweep()).toBe(model.length)
  })
  await fc.assert(property, { seed: 3 })
})
