import { create, toBinary } from '@bufbuild/protobuf'
import { FieldSchema, UninterpretedOptionSchema } from '@bufbuild/protobuf/wkt'
import { Hono } from 'hono'
import { binding, routeFor, t } from 'skep/bind'
import { protobuf } from 'skep/bind/protobuf'
import { xml } from 'skep/bind/xml'
import { yaml } from 'skep/bind/yaml'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { latin1, sent, utf16 } from '../support/requests.ts'

const settings = { formats: [xml(), yaml()] }
const sentXml = (schema, body, more) =>
  sent(schema, body, 'application/xml', { ...settings, ...more })
const sentYaml = (schema, body, more) =>
  sent(schema, body, 'application/yaml', { ...settings, ...more })
const refusal = (detail) => ({ status: 400, detail: expect.stringMatching(detail) })

const Order = t.object({
  id: t.int64(),
  name: t.string(),
  zip: t.string(),
  paid: t.bool(),
  note: t.string().nullable(),
  items: t.array(t.object({ qty: t.int() })),
})
const order = {
  id: 9007199254740993n,
  name: 'Zoë',
  zip: '01234',
  paid: true,
  note: null,
  items: [{ qty: 2 }],
}

describe('XML', () => {
  const head =
    '<o xmlns:xsi="urn:x" id="9007199254740993">\r\n <name>Zoë</name><zip><![CDATA[01]]>2&#51;4</zip><paid> true </paid><note xsi:nil="true"/>'
  const text = `${head}<items><item><qty>2</qty></item></items></o>`

  test.each([
    ['wrapped items', text],
    ['one bare item', `${head}<items><qty>2</qty></items></o>`],
    ['an item of attributes', `${head}<!-- c --><items qty="2"/></o>`],
    ['prefixes', text.replaceAll('name>', 'xsi:name>')],
    ['a declared encoding', latin1(`\n<?xml version="1.0" encoding="ISO-8859-1"?>${text}`)],
    ['a false claim of UTF-16', `<?xml version="1.0" encoding="utf-16"?>${text}`],
    ['UTF-16', utf16(`\ufeff<?xml version="1.0" encoding="utf-16"?>${text}`)],
  ])('reads %s', async (_, body) => {
    expect(await sentXml(Order, body)).toEqual({ value: order })
  })

  test('lists of none, one and many', async () => {
    for (const schema of [
      t.object({ k: t.array(t.int()) }),
      z.object({ k: z.array(z.number()) }),
    ]) {
      const lists = {
        '<k/>': [],
        '<k>1</k>': [1],
        '<k>1</k><k>2</k>': [1, 2],
        '<k><n>1</n><n>2</n></k>': [1, 2],
      }
      for (const [inner, k] of Object.entries(lists)) {
        expect(await sentXml(schema, `<o>${inner}</o>`)).toEqual({ value: { k } })
      }
    }
  })

  test('refuses entities, deep nesting and bad markup', async () => {
    expect(
      await sentXml(Order, '<!DOCTYPE o [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><o>&b;</o>'),
    ).toMatchObject(refusal(/entities/))
    for (const depth of [65, 50_000]) {
      expect(await sentXml(Order, '<a>'.repeat(depth) + '</a>'.repeat(depth))).toMatchObject(
        refusal(/maxDepth/),
      )
    }
    expect(await sentXml(t.object({}), `<o>${'<a/>'.repeat(49_999)}</o>`)).toEqual({ value: {} })
    expect(await sentXml(t.object({}), `<o>${'<a/>'.repeat(50_000)}</o>`)).toMatchObject(
      refusal(/maxKeys/),
    )
    expect(await sentXml(Order, '<o>\n<a></o>')).toMatchObject(refusal(/not valid XML.*line 2/))
  })
})

describe('YAML', () => {
  const text =
    'id: 9007199254740993\nname: Zoë # c\nzip: 01234\npaid: yes\nnote: ~\nitems:\n  - qty: 2\n'

  test.each([
    ['plain', text],
    ['marks and CRLF', `\ufeff---\r\n${text.replaceAll('\n', '\r\n')}...\r\n`],
    ['UTF-16', utf16(`\ufeff${text}`)],
    ['merges', `base: &b {qty: 2, x: 1}\n${text.replace('qty: 2', '<<: *b')}`],
  ])('reads %s', async (_, body) => {
    expect(await sentYaml(Order, body)).toEqual({ value: order })
  })

  test('the type reads an unquoted scalar; with none, YAML does', async () => {
    const body = '[no, 1.10, true, 9007199254740993, "5"]'
    expect(await sentYaml(t.array(t.string()), body)).toEqual({
      value: ['no', '1.10', 'true', '9007199254740993', '5'],
    })
    expect(await sentYaml(t.json(), body)).toEqual({
      value: ['no', 1.1, true, 9007199254740993n, '5'],
    })
  })

  test('brackets and commas inside scalars are text', async () => {
    const body = '- a]\n- "]"\n- |-\n  ]\n- a,,b # ]'
    expect(await sentYaml(t.array(t.string()), body)).toEqual({ value: ['a]', ']', ']', 'a,,b'] })
    for (const stray of [']', '[1, ,2]']) {
      expect(await sentYaml(t.json(), stray)).toMatchObject(refusal(/Unexpected/))
    }
  })

  test('refuses what would expand or is ambiguous', async () => {
    const laughs = Array.from(
      { length: 12 },
      (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
    )
    expect(await sentYaml(Order, ['a0: &a0 x', ...laughs].join('\n'))).toMatchObject(
      refusal(/maxKeys/),
    )
    expect(
      await sentYaml(Order, `a: &a ${'x'.repeat(400)}\nb: [*a, *a]`, { maxMemory: 1000 }),
    ).toMatchObject({
      status: 413,
    })
    expect(await sentYaml(Order, 'a: &a [[1]]\nb: [*a]', { maxDepth: 3 })).toMatchObject(
      refusal(/maxDepth/),
    )
    expect(await sentYaml(Order, '&a [*a]')).toMatchObject(refusal(/alias \*a/))
    for (const step of ['[', '- ']) {
      expect(await sentYaml(Order, step.repeat(20_000))).toMatchObject(refusal(/maxDepth/))
    }
    expect(await sentYaml(Order, 'a: 1\na: 2')).toMatchObject(refusal(/"a" twice/))
    expect(await sentYaml(Order, 'a: 1\n---\na: 2')).toMatchObject(refusal(/one document/))
    expect(await sentYaml(Order, 'a:\n\tb: 1')).toMatchObject(refusal(/Tabs.*line 2/))
  })
})

test('each format has a size limit of its own', async () => {
  const limit = { maxSize: 4 }
  for (const format of [xml(limit), yaml(limit), protobuf(FieldSchema, limit)]) {
    const outcome = await sent(Order, '12345', format.types[0], undefined, format)
    expect(outcome).toMatchObject({ status: 413, detail: expect.stringContaining('maxSize') })
  }
})

test('Protobuf binds as its JSON would', async () => {
  const read = (schema, message, bytes) =>
    sent(schema, bytes, 'application/x-protobuf', undefined, protobuf(message))
  const option = { positiveIntValue: 2n ** 64n - 1n, stringValue: Uint8Array.of(255) }
  const Option = t.object({ positiveIntValue: t.uint64(), stringValue: t.bytes() })
  const bytes = toBinary(UninterpretedOptionSchema, create(UninterpretedOptionSchema, option))
  expect(await read(Option, UninterpretedOptionSchema, bytes)).toEqual({ value: option })
  expect(await read(Option, UninterpretedOptionSchema, bytes.slice(0, 4))).toMatchObject(
    refusal(/not a valid google/),
  )
  const Zeros = t.object({ number: t.int(), packed: t.bool(), kind: t.string() })
  expect(await read(Zeros, FieldSchema, new Uint8Array())).toEqual({
    value: { number: 0, packed: false, kind: 'TYPE_UNKNOWN' },
  })
})

describe('responses', () => {
  const Wide = Order.extend({
    at: t.datetime(),
    data: t.bytes(),
    none: t.array(t.int()),
    map: t.record(t.string()),
  })
  const wide = {
    ...order,
    at: new Date(0),
    data: Uint8Array.of(255),
    none: [],
    map: { 'a <b>': 'no', c: ' <&\r\n' },
  }

  function ask(accept, enabled = settings) {
    const app = new Hono().use(binding(enabled))
    return app
      .get(
        '/',
        routeFor(app)({}, () => wide),
      )
      .request('/', { headers: { accept } })
  }

  test.each(['application/xml', 'text/yaml', 'application/json'])('%s binds back', async (type) => {
    const response = await ask(`application/json;q=0.5, ${type}`)
    expect([response.headers.get('content-type'), response.headers.get('vary')]).toEqual([
      expect.stringContaining(type),
      'Accept',
    ])
    expect(await sent(Wide, await response.text(), type, settings)).toEqual({ value: wide })
  })

  test('are JSON unless a format is both enabled and wanted', async () => {
    const responses = [
      ask('*/*'),
      ask('image/png'),
      ask('text/html,application/xml;q=0.9,*/*;q=0.8'),
      ask('application/xml', {}),
    ]
    for (const response of responses) {
      expect((await response).headers.get('content-type')).toBe('application/json')
    }
    expect(await sent(Order, '<o/>', 'application/xml')).toMatchObject({ status: 415 })
  })
})
