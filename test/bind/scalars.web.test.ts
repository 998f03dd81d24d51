import { t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { formData, routed, sent, sentForm, sentJson } from '../support/requests.ts'

const fromText = (type, text, settings) =>
  routed({ a: type }, `/?a=${encodeURIComponent(text)}`, {}, settings)
const fromJson = (type, text) => sentJson(t.object({ a: type }), `{"a":${text}}`)
const value = (a) => ({ value: { a } })
const error = (a) => ({ errors: { a } })

describe('integers', () => {
  test.each([
    ['int8', -128n, 127n],
    ['int16', -32768n, 32767n],
    ['int32', -2147483648n, 2147483647n],
    ['int', -9007199254740991n, 9007199254740991n],
    ['int64', -9223372036854775808n, 9223372036854775807n],
    ['uint8', 0n, 255n],
    ['uint16', 0n, 65535n],
    ['uint32', 0n, 4294967295n],
    ['uint64', 0n, 18446744073709551615n],
  ])('%s holds its range and never wraps', async (name, least, most) => {
    const as = name.endsWith('64') ? BigInt : Number
    for (const read of [fromText, fromJson]) {
      expect(await read(t[name](), `${least}`)).toEqual(value(as(least)))
      expect(await read(t[name](), `${most}`)).toEqual(value(as(most)))
      expect(await read(t[name](), `${least - 1n}`)).toEqual(error('TOO_SMALL'))
      expect(await read(t[name](), `${most + 1n}`)).toEqual(error('TOO_BIG'))
    }
  })

  test.each(['1.5', '1e3', '0x10', '1_000', '1,000', '1 2', '٣', 'NaN', '--1'])(
    '%s is no integer',
    async (text) => {
      expect(await fromText(t.int(), text)).toEqual(error('WRONG_TYPE'))
    },
  )

  test('space, signs and leading zeros are read', async () => {
    expect(await fromText(t.int(), ' +010\t')).toEqual(value(10))
    expect(await fromText(t.uint8(), '-0')).toEqual(value(0))
  })

  test('a JSON number is judged by its exact value', async () => {
    expect(await fromJson(t.int(), '1.0')).toEqual(value(1))
    expect(await fromJson(t.int(), '12e2')).toEqual(value(1200))
    expect(await fromJson(t.int64(), '9.007199254740993e15')).toEqual(value(9007199254740993n))
    expect(await fromJson(t.int64(), '"9007199254740993"')).toEqual(value(9007199254740993n))
    expect(await fromJson(t.int(), '1.00000000000000000001')).toEqual(error('WRONG_TYPE'))
    expect(await fromJson(t.int(), '1e999999999')).toEqual(error('WRONG_TYPE'))
  })
})

test.each([
  ['int', '"5"'],
  ['int', 'true'],
  ['int', 'null'],
  ['float', '"1.5"'],
  ['float', '1e999'],
  ['bool', '1'],
  ['string', '5'],
  ['string', '9007199254740993'],
  ['string', '["a"]'],
  ['datetime', '0'],
  ['bytes', '"*"'],
])('in JSON, %s refuses %s', async (name, text) => {
  expect(await fromJson(t[name](), text)).toEqual(error('WRONG_TYPE'))
})

test('floats are finite', async () => {
  expect(await fromText(t.float(), ' -.5e1 ')).toEqual(value(-5))
  expect(await fromJson(t.float(), '0.10')).toEqual(value(0.1))
  for (const text of ['Infinity', '1e999', '1,5']) {
    expect(await fromText(t.float(), text)).toEqual(error('WRONG_TYPE'))
  }
})

test('decimals keep every digit', async () => {
  expect(await fromJson(t.decimal(), '12345678901234567890.10')).toEqual(
    value('12345678901234567890.10'),
  )
  expect(await fromJson(t.decimal(), '1e-7')).toEqual(value('0.0000001'))
  expect(await fromText(t.decimal(), ' +007.50')).toEqual(value('7.50'))
  expect(await fromText(t.decimal(), '-.5')).toEqual(value('-0.5'))
  expect(await fromText(t.decimal(4, 2), '10.500')).toEqual(value('10.500'))
  expect(await fromText(t.decimal(2, 2), '0.25')).toEqual(value('0.25'))
  expect(await fromText(t.decimal(4, 2), '1.005')).toEqual(error('TOO_PRECISE'))
  expect(await fromText(t.decimal(4, 2), '-100')).toEqual(error('TOO_BIG'))
  expect(await fromText(t.decimal().max('0.3'), '0.30000000000000000001')).toEqual(error('TOO_BIG'))
  expect(await fromText(t.decimal().min(0), '-0.01')).toEqual(error('TOO_SMALL'))
  expect(await fromText(t.decimal(), '.')).toEqual(error('WRONG_TYPE'))
})

test('only the listed words are booleans', async () => {
  for (const text of ['1', 't', 'TRUE', 'y', 'Yes', ' on ']) {
    expect(await fromText(t.bool(), text)).toEqual(value(true))
  }
  for (const text of ['0', 'F', 'false', 'n', 'NO', 'off']) {
    expect(await fromText(t.bool(), text)).toEqual(value(false))
  }
  expect(await fromText(t.bool(), 'maybe')).toEqual(error('WRONG_TYPE'))
})

test('a time with no zone is UTC unless configured', async () => {
  const oslo = { timeZone: 'Europe/Oslo' }
  expect(await fromText(t.datetime(), '2026-07-01T09:30')).toEqual(
    value(new Date('2026-07-01T09:30Z')),
  )
  expect(await fromText(t.datetime(), '2026-07-01T09:30', oslo)).toEqual(
    value(new Date('2026-07-01T07:30Z')),
  )
  expect(await fromText(t.datetime(), '2026-07-01T09:30:00.5-01:00', oslo)).toEqual(
    value(new Date('2026-07-01T10:30:00.500Z')),
  )
  expect(await fromText(t.date(), ' 2024-02-29', oslo)).toEqual(value('2024-02-29'))
  expect(await fromText(t.date(), '2026-02-29')).toEqual(error('WRONG_TYPE'))
  expect(await fromText(t.date().min('2026-01-01'), '2025-12-31')).toEqual(error('TOO_SMALL'))
  expect(await fromText(t.datetime().max(new Date(0)), '1970-01-02')).toEqual(error('TOO_BIG'))
})

test('bytes are as sent in a query, and base64 in JSON', async () => {
  expect(await routed({ a: t.bytes() }, '/?a=A%FF%FE%00')).toEqual(
    value(Uint8Array.of(65, 255, 254, 0)),
  )
  expect(await routed({ a: t.bytes() }, '/?a=%FF%FE%00')).toEqual(value(Uint8Array.of(255, 254, 0)))
  expect(await fromJson(t.bytes(), '"AP8="')).toEqual(value(Uint8Array.of(0, 255)))
  expect(await fromJson(t.bytes(), '""')).toEqual(value(new Uint8Array()))
})

test('t.json takes any value and keeps large integers', async () => {
  const text = '{"id":9007199254740993,"x":[1.50,null,"9007199254740993"]}'
  const data = { id: 9007199254740993n, x: [1.5, null, '9007199254740993'] }
  expect(await fromJson(t.json(), text)).toEqual(value(data))
  expect(await fromText(t.json(), text)).toEqual(value(data))
  expect(await fromJson(t.json(), 'null')).toEqual(value(null))
  expect(await fromText(t.json(), '{')).toEqual(error('WRONG_TYPE'))
})

describe('strings', () => {
  test('lengths count code points, and a line break once', async () => {
    expect(await fromText(t.string().max(2), '🐝🐝')).toEqual(value('🐝🐝'))
    expect(await fromText(t.string().max(2), 'abc')).toEqual(error('TOO_BIG'))
    for (const a of [t.string().trim().max(3).textarea(), t.string().textarea().trim().max(3)]) {
      expect(await sentForm(t.object({ a }), 'a=+x%0D%0Ay%0D%0A')).toEqual(value('x\ny'))
    }
    expect(await fromJson(t.string().textarea(), '"x\\r\\ny"')).toEqual(value('x\r\ny'))
    expect(await fromText(t.string().trim().min(1), '  ')).toEqual(error('TOO_SMALL'))
    expect(await fromText(t.string(), ' a ')).toEqual(value(' a '))
  })

  test('email, url and pattern', async () => {
    expect(await fromText(t.string().email(), " o'neil+x@例え.example ")).toEqual(
      value("o'neil+x@例え.example"),
    )
    for (const text of ['a@b', 'a b@c.de', 'a@b..de', 'a@b.de\nbcc: x']) {
      expect(await fromText(t.string().email(), text)).toEqual(error('WRONG_FORMAT'))
    }
    expect(await fromText(t.string().url(), 'https://example.com/é')).toEqual(
      value('https://example.com/é'),
    )
    expect(await fromText(t.string().url(), 'javascript:alert(1)')).toEqual(error('WRONG_FORMAT'))
    const digits = t.string().pattern(/^\d+$/g)
    for (const text of ['12', '12']) expect(await fromText(digits, text)).toEqual(value('12'))
    expect(await fromText(digits, '1a')).toEqual(error('WRONG_FORMAT'))
    expect(await fromText(t.enum(['a', 'b']), 'A')).toEqual(error('NOT_A_CHOICE'))
  })
})

describe('blank and missing', () => {
  test.each([
    'int',
    'int64',
    'float',
    'decimal',
    'bool',
    'date',
    'datetime',
    'bytes',
    'json',
    'file',
  ])('blank text is a missing %s', async (name) => {
    expect(await fromText(t[name](), ' ')).toEqual(error('REQUIRED'))
    expect(await fromText(t[name]().optional(), '')).toStrictEqual({ value: {} })
    expect(await fromText(t[name]().nullable(), '')).toEqual(value(null))
  })

  test('blank text is a string, unless the string is optional and its rules refuse that', async () => {
    expect(await fromText(t.string().default('x'), '')).toEqual(value(''))
    expect(await fromText(t.string().email().optional(), '')).toStrictEqual({ value: {} })
    expect(await fromText(t.enum(['a']).default('a'), '')).toEqual(value('a'))
    expect(await fromText(t.enum(['', 'a']), '')).toEqual(value(''))
  })

  test('null needs nullable, which does not make a value optional', async () => {
    expect(await fromJson(t.int().nullable(), 'null')).toEqual(value(null))
    expect(await fromJson(t.int().optional(), 'null')).toEqual(error('WRONG_TYPE'))
    expect(await routed({ a: t.int().nullable() }, '/')).toEqual(error('REQUIRED'))
  })

  test('a default covers a missing value only, and is never shared', async () => {
    expect(await fromText(t.int().default(5), 'x')).toEqual(error('WRONG_TYPE'))
    expect(await routed({ a: t.int().default(() => 7) }, '/')).toEqual(value(7))
    const a = t.array(t.int()).default([])
    ;(await routed({ a }, '/')).value.a.push(1)
    expect(await routed({ a }, '/')).toEqual(value([]))
  })
})

test('a string in a form is as it was sent', async () => {
  const Form = t.object({ a: t.string() })
  expect(await sentForm(Form, 'a=x%0D%0Ay')).toEqual(value('x\r\ny'))
  expect(await sent(Form, formData([['a', 'x\r\ny']]))).toEqual(value('x\r\ny'))
  expect(await sentForm(Form, 'a= x ')).toEqual(value(' x '))
  expect(await sentForm(Form, '\na=x\r\n \r\n')).toEqual(value('x'))
})

test('free JSON refuses a number that would become Infinity', async () => {
  expect(await fromJson(t.json(), '[1e999]')).toMatchObject({
    status: 400,
    detail: 'A number in the body is too large.',
  })
})
