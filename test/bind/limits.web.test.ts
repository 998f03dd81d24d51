// What a request gets when it passes a limit. The memory that it takes is tested in test/limits.
import { Hono } from 'hono'
import { bindForm, t } from 'skep/bind'
import { xml } from 'skep/bind/xml'
import { yaml } from 'skep/bind/yaml'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { post, sent, sentForm, sentJson, urlEncoded } from '../support/requests.ts'

const tooMany = { status: 400, code: 'LIMIT_EXCEEDED' }
const settings = { formats: [xml(), yaml()] }
const Text = t.object({ a: t.string() })

test('long text is held to its max before any other rule sees it', async () => {
  const seen = []
  const schema = t.object({
    a: t
      .string()
      .check((text) => seen.push(text) < 0, 'No.')
      .max(40),
  })
  expect(await sentForm(schema, `a=${'+'.repeat(5000)}x`)).toEqual({ errors: { a: 'TOO_BIG' } })
  expect(seen).toEqual([])
})

test('text that is decoded in slices is the same as a whole', async () => {
  const text = `${'a b\r\n🐝'.repeat(9000)}x`
  expect(
    await sentForm(t.object({ a: t.string().textarea() }), `${new URLSearchParams({ a: text })}`),
  ).toEqual({
    value: { a: text.replaceAll('\r\n', '\n') },
  })
})

test('the JSON in all fields of a form shares one maxKeys', async () => {
  const schema = t.record(t.json())
  expect(await sentForm(schema, 'a=[1,2,3]', { maxKeys: 6 })).toHaveProperty('value')
  expect(await sentForm(schema, 'a=[1,2,3]&b=[1,2,3]', { maxKeys: 6 })).toMatchObject(tooMany)
})

test('the digits that exponents stand for count against maxMemory', async () => {
  const body = '[1e999,1e999]'
  expect(await sentJson(t.array(t.decimal()), body, { maxMemory: 1500 })).toMatchObject({
    status: 413,
  })
})

test('a long key is cut in the path of an error', async () => {
  const { errors } = await sentJson(t.record(t.int()), `{"${'k'.repeat(5000)}":true}`)
  expect(errors).toEqual({ [`${'k'.repeat(256)}…`]: 'WRONG_TYPE' })
})

test('a third-party schema is spared a body of nothing but failures', async () => {
  const rows = z.array(z.object({ a: z.int(), b: z.int(), c: z.int() }))
  expect(await sentJson(rows, JSON.stringify(Array(7000).fill({})))).toMatchObject(tooMany)
})

test('a form shown again cuts only text that is far past its max', async () => {
  const schema = t.object({ short: t.string().max(40), free: t.string() })
  const app = new Hono().post('/', async (c) => {
    const { values } = await bindForm(c, schema)
    return c.json([values.short.length, values.free.length])
  })
  const long = 'x'.repeat(150_000)
  const response = await app.request('/', post(`short=${long}&free=${long}`, urlEncoded))
  expect(await response.json()).toEqual([100_000, 150_000])
})

test.each(['x', 'x &lt;', '>', '🐝', '<![CDATA[]]]]>'])(
  'a very long line of %s is read as it is',
  async (token) => {
    const count = Math.floor(600_000 / token.length)
    const body = `<r>\r\n<a>${token.repeat(count)}</a></r>`
    const { value } = await sent(Text, body, 'text/xml', settings)
    const read = token.replace('&lt;', '<').replace('<![CDATA[]]]]>', ']]')
    expect(value.a === read.repeat(count)).toBe(true)
  },
)

test('an error after a very long line of XML names its own line', async () => {
  const body = `<r>\n<a>${'x'.repeat(600_000)}</a>\n</b>`
  expect((await sent(Text, body, 'text/xml', settings)).detail).toMatch(/end tag.*\(line 3\)$/)
})

test('YAML stops at its first mistake', async () => {
  const { detail } = await sent(Text, 'b: 1\na: "\\q\\w"', 'text/yaml', settings)
  expect(detail).toBe('The body is not valid YAML: Invalid escape sequence \\q (line 2)')
})

test('a failed form that would make a huge page is a 413, and one that binds is not', async () => {
  const schema = t.object({ n: t.int(), text: t.string() })
  const app = new Hono().post('/', async (c) => c.json((await bindForm(c, schema)).ok))
  const statusFor = async (n) =>
    (await app.request('/', post(`n=${n}&text=${'<'.repeat(1_000_001)}`, urlEncoded))).status
  expect([await statusFor('1'), await statusFor('one')]).toEqual([200, 413])
})
