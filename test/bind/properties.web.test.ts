import { FileDescriptorProtoSchema } from '@bufbuild/protobuf/wkt'
import * as fc from 'fast-check'
import { from, t } from 'skep/bind'
import { protobuf } from 'skep/bind/protobuf'
import { xml } from 'skep/bind/xml'
import { yaml } from 'skep/bind/yaml'
import { expect, test } from 'vitest'
import { z } from 'zod'
import {
  chunked,
  encoded,
  routed,
  sent,
  sentForm,
  sentJson,
  urlEncoded,
} from '../support/requests.ts'

const check = (numRuns, ...parts) =>
  fc.assert(fc.asyncProperty(...parts), { seed: 20261220, numRuns })
const settings = {
  formats: [xml(), yaml(), protobuf(FileDescriptorProtoSchema)],
  timeZone: 'Europe/Oslo',
}

const scalars = [
  'string',
  'int',
  'uint64',
  'float',
  'decimal',
  'bool',
  'date',
  'datetime',
  'bytes',
  'json',
  'file',
].map((name) => t[name]())
const types = fc.constantFrom(
  ...scalars,
  ...scalars.map((type) => t.array(type)),
  t.record(t.object({ a: t.array(t.int()) })),
  z.array(z.object({ a: z.bigint().optional() })),
  z.any(),
)

const words = [
  'a',
  'a',
  '0',
  '1',
  '-',
  '.',
  'e9',
  '__proto__',
  'é',
  '\0',
  ' ',
  '9007199254740993',
  '2026-02-30',
  '0000-01-01',
]
const soup = (marks) =>
  fc
    .array(fc.constantFrom(...words, ...marks), { maxLength: 16, size: 'max' })
    .map((parts) => parts.join(''))
const pairs = soup([
  'a=',
  '&a',
  '=',
  '[',
  ']',
  '[]',
  ',',
  '%',
  '%FF',
  '%FE',
  '%2C',
  '+',
  '{',
  '}',
  '"',
]).map((text) => `a${text}`)
const part = '\r\n--x\r\nContent-Disposition: form-data; name="a"'
const bodies = {
  [urlEncoded]: pairs,
  'application/json': fc
    .oneof(fc.json(), soup(['{', '}', '[', ']', '"', '\\', ':', ',']))
    .map((text) => `{"a":${text}}`),
  'application/xml': soup([
    '<a>',
    '</a>',
    '<a/>',
    '<a a="1"/>',
    '<a>1</a>',
    '&',
    '&#0;',
    '<![CDATA[',
    ']]>',
  ]).map((text) => `<o>${text}</o>`),
  'application/yaml': soup([
    '\n',
    '  ',
    '- ',
    ': ',
    '&a ',
    '*a',
    '[',
    ']',
    '{',
    '}',
    '<<: ',
    '!!set ',
    '!!binary ',
    '!!pairs ',
    '!!timestamp ',
    '? ',
    '|',
    '"',
  ]).map((text) => `a: ${text}`),
  'multipart/form-data; boundary=x': soup([
    part,
    '\r\n\r\n',
    '\r\n\r\n',
    '; filename="',
    "; filename*=x''%FF",
    '"',
    '\r\nContent-Type: a; charset=',
    '\r\n--x',
    '\r\nContent-Type: multipart/mixed; boundary=x1',
    '\r\nContent-Type: application/json',
    '\r\nContent-Transfer-Encoding: base64',
    '; filename="=?a?b?',
    '?=',
  ]).map((text) => `${part}${text}\r\n\r\n\r\n--x--`),
  'application/protobuf': fc.uint8Array(),
}

test.each(Object.entries(bodies))('any %s body gives a value or a 4xx', async (type, shaped) => {
  const outcomes = new Set()
  await check(
    500,
    types,
    fc.oneof({ arbitrary: shaped, weight: 5 }, { arbitrary: fc.uint8Array(), weight: 1 }),
    async (a, body) => {
      const { status = 400, value } = await sent(
        t.object({ a: a.optional() }),
        body,
        type,
        settings,
      )
      outcomes.add(value ? 'value' : 'refusal')
      expect([400, 413, 415]).toContain(status)
    },
  )
  expect(outcomes.size).toBe(2)
})

test('any query gives a value or a 400', () =>
  check(500, types, pairs, async (a, query) => {
    expect((await routed({ a }, `/?${query}`)).status ?? 400).toBe(400)
  }))

test("any text survives the platform's own encoders", () =>
  check(
    200,
    fc.array(
      fc.string({ unit: 'binary' }).map((text) => `x${text.replace(/[\r\n]/g, '')}`),
      { minLength: 1 },
    ),
    async (a) => {
      const schema = t.object({ a: t.array(t.string()) })
      const text = `${new URLSearchParams(a.map((item) => ['a', item]))}`
      expect(await routed(schema.fields, `/?${text}`)).toEqual({ value: { a } })
      expect(await sentForm(schema, text)).toEqual({ value: { a } })
    },
  ))

test('any file survives any chunking', () =>
  check(
    150,
    fc.uint8Array({ maxLength: 300, min: 10, max: 45, size: 'max' }),
    fc.integer({ min: 1, max: 400 }),
    async (content, size) => {
      const { bytes, type } = await encoded([['f', new File([content], 'f')]])
      const { value } = await sent(t.object({ f: t.file() }), chunked(bytes, size), type)
      expect(await value.f.bytes()).toEqual(content)
    },
  ))

test('any 64-bit integer is exact in JSON, whatever stands beside it', () =>
  check(200, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), fc.json(), async (n, text) => {
    const body = `{"text":${JSON.stringify(text)},"other":${text},"n":${n}}`
    expect(await sentJson(t.object({ text: t.string(), n: t.int64() }), body)).toEqual({
      value: { text, n },
    })
  }))

test('any cookie header gives a value or a 400, and a well-formed cookie in it is found', () => {
  const header = fc
    .array(
      fc.constantFrom('a', 'a=', '=', ';', '; ', '"', '%', '%FF', '%83n', ',', '[', '1', '\xe9'),
    )
    .map((pieces) => pieces.join(''))
  return check(500, types, header, async (type, junk) => {
    const init = { headers: { cookie: `${junk}; b="x%20y+z"` } }
    expect((await routed({ a: from.cookie(type) }, '/', init)).status ?? 400).toBe(400)
    expect(await routed({ b: from.cookie(t.string()) }, '/', init)).toEqual({
      value: { b: 'x y+z' },
    })
  })
})
