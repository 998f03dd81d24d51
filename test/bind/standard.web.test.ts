import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { from, t } from 'skep/bind'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import * as mini from 'zod/mini'
import { formData, routed, sent, sentForm, sentJson } from '../support/requests.ts'

const withZod = (z) =>
  z.object({
    n: z.number(),
    id: z.bigint(),
    on: z.boolean(),
    at: z.date(),
    zip: z.string(),
    age: z.optional(z.number()),
    tags: z.array(z.string()),
    size: z.union([z.literal('all'), z.number()]),
    rows: z.array(z.object({ qty: z.nullable(z.number()) })),
  })
const withValibot = withZod({ ...v, union: v.union })

describe.each([
  ['zod', withZod(z)],
  ['zod/mini', withZod(mini)],
  ['valibot', withValibot],
  ['valibot with JSON Schema', toStandardJsonSchema(withValibot)],
])('%s', (_, schema) => {
  const text =
    'n=1.5&id=9007199254740993&on=yes&at=2026-01-02T03:04&zip=01234&age=&tags=x&size=5&rows[0].qty=2&rows[1].qty=&z=1'
  const at = new Date('2026-01-02T03:04Z')
  const value = {
    n: 1.5,
    id: 9007199254740993n,
    on: true,
    at,
    zip: '01234',
    tags: ['x'],
    size: 5,
    rows: [{ qty: 2 }, { qty: null }],
  }

  test('binds from a query, a form and JSON with no coercion', async () => {
    expect(await routed({ q: from.queryString(schema) }, `/?${text}`)).toEqual({
      value: { q: value },
    })
    expect(await sentForm(schema, text)).toEqual({ value })
    expect(await sentForm(schema, text.replace('on=yes', '').replace('=5', '=all'))).toEqual({
      value: { ...value, on: false, size: 'all' },
    })
    expect(
      await sentJson(
        schema,
        JSON.stringify({ ...value, id: 0 }).replace('"id":0', '"id":9007199254740993'),
      ),
    ).toEqual({ value })
  })

  test('reports every failure by path', async () => {
    const { errors } = await sentForm(
      schema,
      text.replace('n=1.5', 'n=').replace('qty=2', 'qty=two'),
    )
    expect(Object.keys(errors)).toEqual(['n', 'rows.0.qty'])
  })
})

test('single parameters, with defaults and transforms', async () => {
  const params = {
    id: z.int(),
    page: z.number().default(1),
    ids: v.array(v.number()),
    up: z.string().transform((s) => s.toUpperCase()),
    mail: z.email().optional(),
  }
  expect(await routed(params, '/7?ids=1,2&up=a&page=&mail=')).toEqual({
    value: { id: 7, page: 1, ids: [1, 2], up: 'A' },
  })
  expect(await routed({ id: z.int() }, '/9007199254740993')).toEqual({
    errors: { id: 'CHECK_FAILED' },
  })
})

test.each([
  ['zod', z.object, z.optional, z.string(), [z.email(), z.url(), z.iso.date(), z.string().min(2)]],
  [
    'zod/mini',
    mini.object,
    mini.optional,
    mini.string().check(mini.maxLength(9)),
    [mini.email(), mini.url(), mini.iso.date(), mini.string().check(mini.minLength(2))],
  ],
  [
    'valibot',
    v.object,
    v.optional,
    v.pipe(v.string(), v.maxLength(9), v.regex(/^x*$/)),
    [v.email(), v.url(), v.isoDate(), v.minLength(2), v.nonEmpty()].map((rule) =>
      v.pipe(v.string(), rule),
    ),
  ],
])(
  '%s: an empty optional control is missing where the rules refuse empty text',
  async (_, object, optional, free, ruled) => {
    for (const type of ruled) {
      const schema = object({ a: optional(type), b: optional(free) })
      expect(await sentForm(schema, 'a=&b=')).toStrictEqual({ value: { b: '' } })
      expect(await sentForm(object({ a: type }), 'a=')).toEqual({ errors: { a: 'CHECK_FAILED' } })
    }
  },
)

test("another library's textarea has plain line breaks, and can be cleared", async () => {
  const Note = z.object({ a: z.string().max(3).meta({ format: 'textarea' }).optional() })
  expect(await sentForm(Note, 'a=x%0D%0Ay')).toEqual({ value: { a: 'x\ny' } })
  expect(await sentForm(Note, 'a=')).toEqual({ value: { a: '' } })
})

test('an asynchronous check works inside a t type, and sees only what was sent', async () => {
  const seen = []
  const name = z.string().refine(async (text) => seen.push(text) && text !== 'taken', 'Taken.')
  const Both = t.object({ names: t.array(name), n: t.int() })
  expect(await sentForm(Both, 'names=a&names=taken')).toEqual({
    errors: { 'names.1': 'CHECK_FAILED', n: 'REQUIRED' },
  })
  expect(await sentForm(Both, 'names=b&n=1')).toEqual({ value: { names: ['b'], n: 1 } })
  expect([...new Set(seen)]).toEqual(['a', 'taken', 'b'])
})

test('recursion, variants, tuples and records', async () => {
  const Tree = z.object({
    n: z.number(),
    get kids() {
      return z.array(Tree).optional()
    },
  })
  expect(await sentForm(Tree, 'n=1&kids[0].n=2&kids[0].kids[0].n=3')).toEqual({
    value: { n: 1, kids: [{ n: 2, kids: [{ n: 3 }] }] },
  })
  const Variant = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('a'), n: z.number() }),
    z.object({ kind: z.literal('b') }),
  ])
  expect(await sentForm(Variant, 'kind=a&n=1')).toEqual({ value: { kind: 'a', n: 1 } })
  const params = { pair: z.tuple([z.string(), z.number()]), map: z.record(z.string(), z.number()) }
  expect(await routed(params, '/?pair=1,2&map.a=3&map.__proto__=4')).toEqual({
    value: { pair: ['1', 2], map: { a: 3 } },
  })
})

test("another library's file is a File", async () => {
  const { value } = await sent(
    z.object({ f: z.file().max(5) }),
    formData([['f', new File(['abc'], 'a.txt')]]),
  )
  expect([value.f.name, await value.f.text()]).toEqual(['a.txt', 'abc'])
})

test('a schema that tells nothing of itself gets the text', async () => {
  const opaque = { '~standard': { version: 1, vendor: 'other', validate: (value) => ({ value }) } }
  expect(await sentForm(opaque, 'a=1&b=2&b=3&c.d=4')).toEqual({
    value: { a: '1', b: ['2', '3'], c: { d: '4' } },
  })
})

describe('t types', () => {
  const Task = t.object({
    title: t.string().min(1).max(9).label('Title').describe('Short.'),
    body: t.string().textarea().optional(),
    hits: t.uint64().default(0n),
    state: t.enum(['a']).nullable(),
    rows: t.array(t.int8().min(0)).max(3),
  })

  test('are Standard Schemas', () => {
    const { validate } = Task['~standard']
    expect(validate({ title: 'a', hits: 5n, state: null, rows: [] })).toEqual({
      value: { title: 'a', hits: 5n, state: null, rows: [] },
    })
    expect(validate({ title: 'a', state: 'a', rows: [-1] })).toEqual({
      issues: [{ message: 'Enter 0 or more.', path: ['rows', 0] }],
    })
  })

  test('give JSON Schema', () => {
    const { input, output } = Task['~standard'].jsonSchema
    expect(input({ target: 'draft-2020-12' })).toEqual({
      type: 'object',
      properties: {
        title: {
          type: 'string',
          minLength: 1,
          maxLength: 9,
          title: 'Title',
          description: 'Short.',
        },
        body: { type: 'string', format: 'textarea' },
        hits: { type: 'string', format: 'int64', pattern: '^[0-9]+$', default: '0' },
        state: { type: ['string', 'null'], enum: ['a', null] },
        rows: { type: 'array', items: { type: 'integer', minimum: 0, maximum: 127 }, maxItems: 3 },
      },
      required: ['title', 'state', 'rows'],
    })
    expect(output({ target: 'draft-07' }).required).toContain('hits')
    expect(() => input({ target: 'draft-03' })).toThrow('draft-03')
  })

  test('can be extended, and made partial without defaults', async () => {
    expect(await sentJson(Task.partial(), '{}')).toStrictEqual({ value: {} })
    expect(await sentJson(Task.partial().extend({ n: t.int() }), '{"title":""}')).toEqual({
      errors: { title: 'TOO_SMALL', n: 'REQUIRED' },
    })
    expect(await sentForm(t.object({ n: z.number().default(1) }).partial(), 'n=')).toStrictEqual({
      value: {},
    })
    expect(await sentJson(t.object({ n: z.number().nullable() }).partial(), '{"n":null}')).toEqual({
      value: { n: null },
    })
  })
})
