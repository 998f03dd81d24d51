import { t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { formData, routed, sent, sentForm, sentJson } from '../support/requests.ts'

const strings = t.array(t.string())
const ints = t.array(t.int())
const rows = t.array(t.object({ a: t.int(), b: t.int().optional() }))

test.each([
  [strings, 'k=x', ['x']],
  [strings, 'k=x&k=y', ['x', 'y']],
  [strings, 'k[]=x&k%5B%5D=y', ['x', 'y']],
  [strings, 'k[10]=z&k[9]=y&k[0]=x', ['x', 'y', 'z']],
  [strings, 'k[]=y&k[0]=x', ['x', 'y']],
  [strings, 'k=a,b%2Cc&k=d', ['a', 'b,c', 'd']],
  [strings, 'k[]=a,b', ['a,b']],
  [strings, 'k=[1]', ['[1]']],
  [ints, 'k=1,+2%2C3', [1, 2, 3]],
  [ints, 'k=[1,2]', [1, 2]],
  [t.array(t.int().optional()), 'k=1&k=&k=3', [1, 3]],
  [
    t.array(ints),
    'k[0][0]=1&k[0][1]=2&k[1]=3,4',
    [
      [1, 2],
      [3, 4],
    ],
  ],
  [rows, 'k[0].a=1&k[1][a]=2&k.1.b=3', [{ a: 1 }, { a: 2, b: 3 }]],
  [rows, 'k[][a]=1&k[][b]=2&k[][a]=3', [{ a: 1, b: 2 }, { a: 3 }]],
  [rows, 'k=[{"a":1,"b":2}]', [{ a: 1, b: 2 }]],
  [rows, 'k={"a":1,"b":2}&k={"a":3}', [{ a: 1, b: 2 }, { a: 3 }]],
  [t.record(t.int()), 'k[a.b]=1&k.c=2&k[99999999]=3', { 'a.b': 1, c: 2, 99999999: 3 }],
  [t.object({ a: t.int64() }), 'k={"a":9007199254740993,"z":1}', { a: 9007199254740993n }],
  [t.int(), 'k=1&k=2', 1],
  [t.string(), 'k=a,b+c%2B=%', 'a,b c+=%'],
  [t.string(), 'k=caf%E9', 'café'],
  [t.string(), '&&=1&k', ''],
  [t.string(), 'k=a#b', 'a'],
])('query shape %#: %2$s', async (k, query, expected) => {
  expect(await routed({ k }, `/?${query}`)).toEqual({ value: { k: expected } })
})

test.each([
  [ints, 'k=1,x,', { 'k.1': 'WRONG_TYPE', 'k.2': 'REQUIRED' }],
  [ints, 'k[7]=x', { 'k.7': 'WRONG_TYPE' }],
  [ints, 'k[a]=1', { k: 'WRONG_TYPE' }],
  [ints, 'k[-1]=1', { k: 'WRONG_TYPE' }],
  [ints, 'k[10000]=1', { k: 'TOO_BIG' }],
  [ints, 'k=', { k: 'REQUIRED' }],
  [ints.max(1), 'k=1,2', { k: 'TOO_BIG' }],
  [t.string(), 'k[a]=1', { k: 'WRONG_TYPE' }],
  [t.object({ a: t.int() }), 'k=text', { k: 'WRONG_TYPE' }],
  [t.object({ a: t.int() }), 'k[]=1', { k: 'WRONG_TYPE' }],
  [t.object({ a: t.int() }), '', { k: 'REQUIRED' }],
])('wrong query shape %#', async (k, query, errors) => {
  expect(await routed({ k }, `/?${query}`)).toEqual({ errors })
})

test('a long indexed list stays a list', async () => {
  const id = Array.from({ length: 30 }, (_, index) => index)
  expect(await routed({ id: ints }, `/?${id.map((n) => `id[${n}]=${n}`).join('&')}`)).toEqual({
    value: { id },
  })
})

test('nested keys bind alike in both kinds of form, and commas stay', async () => {
  const Order = t.object({
    user: t.object({ city: t.string() }),
    items: t.array(t.object({ qty: t.int() })),
    tags: strings,
  })
  const body = 'user.city=Oslo&items[0].qty=2&tags=a,b&admin=1'
  const value = { user: { city: 'Oslo' }, items: [{ qty: 2 }], tags: ['a,b'] }
  expect(await sentForm(Order, body)).toEqual({ value })
  expect(await sent(Order, formData(new URLSearchParams(body)))).toEqual({ value })
})

test('a field can have another name on the wire, which errors use', async () => {
  const Page = t.object({ size: t.int().named('page[size]'), mode: t.string().named('hub.mode') })
  const value = { size: 5, mode: 'a' }
  expect(await sentForm(Page, 'page[size]=5&hub.mode=a')).toEqual({ value })
  expect(await sentJson(Page, '{"page[size]":5,"hub.mode":"a"}')).toEqual({ value })
  expect(await sentForm(Page, 'size=5&hub.mode=a')).toEqual({
    errors: { 'page[size]': 'REQUIRED' },
  })
})

describe('checkboxes', () => {
  const Box = t.object({ a: t.bool() })

  test('an absent one is false in a form only', async () => {
    expect(await sentForm(Box, '')).toEqual({ value: { a: false } })
    expect(await sentForm(t.object({ group: Box }), '')).toEqual({ value: { group: { a: false } } })
    expect(await sentForm(t.object({ a: t.bool().optional() }), '')).toStrictEqual({ value: {} })
    expect(await sentJson(Box, '{}')).toEqual({ errors: { a: 'REQUIRED' } })
    expect(await sentForm(t.object({ group: Box }), 'group={}')).toEqual({
      errors: { 'group.a': 'REQUIRED' },
    })
    expect(await routed({ a: t.bool() }, '/')).toEqual({ errors: { a: 'REQUIRED' } })
  })

  test('a hidden twin may come before or after', async () => {
    for (const body of ['a=0&a=on', 'a=on&a=0']) {
      expect(await sentForm(Box, body)).toEqual({ value: { a: true } })
    }
  })

  test('a box that must be ticked', async () => {
    const Terms = t.object({ a: t.bool().check((ticked) => ticked, 'Accept the terms.') })
    expect(await sentForm(Terms, '')).toEqual({ errors: { a: 'CHECK_FAILED' } })
  })
})

describe('prototypes', () => {
  const Loose = t.object({
    map: t.record(t.json()),
    data: t.json(),
    toString: t.string().optional(),
  })

  test('no key reaches one', async () => {
    const inner = '{"__proto__":{"polluted":1},"constructor":1}'
    const results = [
      await sentJson(Loose, `{"__proto__":{"polluted":1},"map":${inner},"data":${inner}}`),
      await sentForm(
        Loose,
        `__proto__[polluted]=1&constructor.prototype.polluted=1&map.__proto__.polluted=1&map.constructor=1&data=${inner}`,
      ),
    ]
    for (const { value } of results) {
      expect(JSON.stringify(value)).toBe('{"map":{"constructor":1},"data":{"constructor":1}}')
      expect([value.polluted, value.map.polluted, value.data.polluted]).toEqual([
        undefined,
        undefined,
        undefined,
      ])
    }
  })

  test('an inherited name is not a value', async () => {
    expect(await routed({ constructor: t.string() }, '/')).toEqual({
      errors: { constructor: 'REQUIRED' },
    })
  })
})

describe('limits', () => {
  const settings = { maxKeys: 5, maxDepth: 3, maxListLength: 2 }
  const refused = (name) => ({
    status: 400,
    code: 'LIMIT_EXCEEDED',
    detail: expect.stringContaining(name),
  })

  test('each is exact, and is named', async () => {
    const Any = t.object({})
    expect(await sentForm(Any, 'a&b&e.f.g', settings)).toEqual({ value: {} })
    expect(await sentForm(Any, 'a.b.c&e.f.g', settings)).toEqual(refused('maxKeys'))
    expect(await sentJson(Any, '[[[]],[[]]]', settings)).toEqual(refused('maxKeys'))
    expect(await sentForm(Any, 'a&b&c&d&e&f', settings)).toEqual(refused('maxKeys'))
    expect(
      await sent(Any, formData(new URLSearchParams('a&b&c&d&e&f')), undefined, settings),
    ).toEqual(refused('maxKeys'))
    expect(await sentForm(Any, 'a.b.c.d=1', settings)).toEqual(refused('maxDepth'))
    expect(await sentJson(Any, '{"a":[["[[[,,,,,,\\"[["]]}', settings)).toEqual({ value: {} })
    expect(await sentJson(Any, '{"a":[[[]]]}', settings)).toEqual(refused('maxDepth'))
    expect(await sentJson(t.json(), '[1,2,3,4,5,6]', settings)).toEqual(refused('maxKeys'))
    expect(await sentJson(ints, '[1,2]', settings)).toEqual({ value: [1, 2] })
    expect(await sentJson(ints, '[1,2,3]', settings)).toEqual({ errors: { '': 'TOO_BIG' } })
    expect(await routed({ k: ints }, '/?k=1,2,3', {}, settings)).toEqual({
      errors: { k: 'TOO_BIG' },
    })
  })

  test('the defaults take real use and refuse abuse', async () => {
    const many = Array.from({ length: 10_000 }, (_, index) => index)
    expect(await sentJson(ints, JSON.stringify(many))).toEqual({ value: many })
    expect(await sentJson(t.json(), '['.repeat(1e6))).toEqual(refused('maxDepth'))
    expect(await sentForm(t.json(), `a${'[b]'.repeat(1e6)}=1`)).toEqual(refused('maxDepth'))
    expect(Object.keys((await sentJson(rows, JSON.stringify(many))).errors)).toHaveLength(1000)
  })
})
