// Without a JSON Schema, skep reads a zod schema's own properties, which could change between
// releases.
import { describe, expect, test } from 'vitest'
import * as newest from 'zod'
import * as newestMini from 'zod/mini'
import * as oldest from 'zod-v4.0'
import * as oldestMini from 'zod-v4.0/mini'
import { sentForm } from '../support/requests.ts'

describe.each([
  ['zod 4.0', oldest],
  ['zod/mini 4.0', oldestMini],
  ['the newest zod', newest],
  ['the newest zod/mini', newestMini],
])('%s', (_, z) => {
  test('text is converted to the declared types', async () => {
    const schema = z.object({
      n: z.number(),
      big: z.bigint(),
      at: z.date(),
      ids: z.array(z.number()),
    })
    expect(await sentForm(schema, 'n=1.5&big=9007199254740993&at=2026-01-05&ids=7')).toEqual({
      value: { n: 1.5, big: 9007199254740993n, at: new Date('2026-01-05'), ids: [7] },
    })
  })

  test('an optional control left empty is missing if its checks refuse empty text', async () => {
    const schema = z.object({
      code: z.optional(z.string().check(z.minLength(2))),
      slug: z.optional(z.string().check(z.regex(/^a/))),
      mail: z.optional(z.email()),
      note: z.optional(z.string()),
    })
    expect(await sentForm(schema, 'code=&slug=&mail=&note=')).toEqual({ value: { note: '' } })
  })
})
