// Request bodies that repeat one token up to their format's size limit.
import { FileDescriptorProtoSchema, ValueSchema } from '@bufbuild/protobuf/wkt'
import { Hono } from 'hono'
import { z } from 'zod'
import { protobuf } from '../../src/bind/formats/protobuf.ts'
import { xml } from '../../src/bind/formats/xml.ts'
import { yaml } from '../../src/bind/formats/yaml.ts'
import { bind, bindForm, binding, from, routeFor, t } from '../../src/bind/index.ts'
import { createViews } from '../../src/view/index.ts'
import { cases, fill, KiB, MiB } from './inputs.ts'

const types = {
  string: t.string().max(40),
  textarea: t.string().trim().textarea().min(2),
  pattern: t.string().pattern(/^(?:[a-z]|\d)+$/),
  email: t.string().email(),
  url: t.string().url(),
  enum: t.enum(['a']),
  int: t.int(),
  int64: t.int64(),
  float: t.float(),
  decimal: t.decimal().max(5),
  bool: t.bool(),
  date: t.date(),
  datetime: t.datetime(),
  bytes: t.bytes(),
  json: t.json(),
  file: t.file(),
  strings: t.array(t.string()),
  rows: t.array(t.object({ a: t.int(), b: t.int() })),
  lists: t.record(t.array(t.json())),
  decimals: t.record(t.decimal().min(0)),
  times: t.record(t.datetime()),
  zodRows: z.array(
    z.object(Object.fromEntries([...'abcdefghijklmnopqrst'].map((key) => [key, z.int()]))),
  ),
  zod: z.record(z.string(), z.array(z.int())),
}

const settings = binding({ formats: [xml(), yaml()], timeZone: 'Europe/Oslo' })
const views = createViews({ form: '{{renderform .Type .Form}}' })

async function statusOf(app, url, init) {
  const response = await app.request(url, init)
  await response.body?.cancel()
  if (response.status >= 500) throw new Error(`The status is ${response.status}.`)
  return response.status
}

function send(type, body, field, ...formats) {
  const Type = t.object({ a: types[field] })
  const app = new Hono().use(settings).post('/', async (c) => {
    await bind(c, Type, ...formats)
    return c.body(null)
  })
  return statusOf(app, '/', { method: 'POST', body, headers: { 'content-type': type } })
}

/** Each shape is `[before, tokens, after, fields]`. Every token is tried with every field. */
function bodies(format, type, size, shapes) {
  return shapes.flatMap(([before, tokens, after, fields = ['string']]) =>
    fields.flatMap((field) =>
      cases(`${format} as ${field}`, before, tokens, (token) =>
        send(type, fill(before, token, after, size), field),
      ),
    ),
  )
}

// One character past Latin-1 doubles the memory that a whole string takes.
const wide = '\xe2\x80\x99'
const emoji = '\xf0\x9f\x90\x9d'
const everyField = Object.keys(types)
const form = 'application/x-www-form-urlencoded'
const part = (more = '') => `\r\n--x\r\nContent-Disposition: form-data; name="a"${more}\r\n\r\n`
const end = '\r\n--x--'

// biome-ignore format: a table
const forms = bodies('form', form, 8 * MiB, [
  [`a=${wide}`, ['+', 'a+', '%', '%2', '%20', '%FF', '%80', '%E2%80%99', '&', '&a', '=', ' ', '\r', '\n', '\0'], ''],
  ['a=', ['\x80', '\x80 ', '\xe9', '\xe9a', '\x83n', '\xe9\n', '%80+', '%E9a'], ''],
  [`a=${wide}`, ['\n'], '\xff'],
  ['a=', ['1', '+', '-', '_', '%0D%0A', '\r\n', 'a', 'a.', '[', '"', '1,', emoji], 'x', everyField],
  ['a=http://', [wide, 'a.', '/', (n) => `%E4%B8%${(128 + (n % 64)).toString(16)}`], '', ['url']],
  [`a=http://a/${wide}`, [wide, 'a', '../'], '', ['url']],
  ['a', ['.a', '[', '[]', '[0]', '.', ']', '+'], '=1', ['json']],
  ['a.', ['k'], `=[${'"",'.repeat(5000)}1]`, ['zod']],
  ['', [(n) => `a.${n}=[${'{},'.repeat(9000)}1]&`, (n) => `a.${'k'.repeat(17_000)}${n}=1&`], '', ['lists']],
])

// biome-ignore format: a table
const manyKeys = [
  ['', [(n) => `a.${n}=1e999&`, (n) => `a.${n}=1.25&`], '', ['decimals']],
  ['', [(n) => `a.${n}=2026-01-01T10:00&`], '', ['times']],
  ['', [(n) => `a.${n}=[&`, (n) => `a.${n}=%FF&`], '', ['lists', 'zod']],
  ['a=[', ['{},'], '{}]', ['zodRows']],
  ['', [(n) => `a.${n}.b.c.d.e=1&`, 'a[].a=1&', 'a=1&'], '', ['json', 'rows']],
].flatMap(([before, tokens, after, fields]) =>
  fields.flatMap((field) =>
    cases(`form of many keys as ${field}`, before, tokens, (token) => {
      const levels = fill('', token, '', 100, 1).filter((byte) => byte === 0x2e).length
      const count = field === 'zodRows' ? 9999 : 99_000 / Math.max(levels, 1)
      return send(form, fill(before, token, after, 8 * MiB, count), field)
    }),
  ),
)

function showAgain(Type, body) {
  const app = new Hono().post('/', async (c) =>
    c.html(views.render('form', { Type, Form: await bindForm(c, Type) })),
  )
  return statusOf(app, '/', { method: 'POST', body, headers: { 'content-type': form } })
}

const shownAgain = ['string', 'int', 'email', 'strings'].flatMap((field) =>
  cases(
    `form shown again as ${field}`,
    '',
    ['"', 'a', 'aaaaaaaa"', `${'"'.repeat(90_000)}&a=`],
    (token) => {
      const Type = t.object({ a: field === 'strings' ? t.array(types.string) : types[field] })
      return showAgain(Type, fill(`a=${wide}`, token, '', 8 * MiB))
    },
  ),
)

const Row = t.object({
  ...Object.fromEntries([...'abcdefghij'].map((key) => [key, t.int()])),
  on: t.bool(),
  tags: t.array(t.string()),
  lines: t.array(t.object({ n: t.int() })),
})
const rowsShownAgain = cases(
  'form of many rows shown again',
  '',
  [(n) => `a.${n}.a=x&`, (n) => `a.${n % 9999}.lines.${Math.floor(n / 9999)}.n=x&`],
  (token) =>
    showAgain(
      t.object({ a: t.array(Row) }),
      fill('', token, '', 8 * MiB, token(0).length > 9 ? 39_000 : 3800),
    ),
)

// biome-ignore format: a table
const multiparts = bodies('multipart', 'multipart/form-data; boundary=x', 8 * MiB, [
  [part(), ['\r', '\r\n', '\r\n-', '\r\n--xy', '\x80', '\x80 ', '\xff', wide, '\0'], end, ['textarea']],
  [part('; filename="a"'), ['\r', '\r\n--xy'], end, ['file']],
  [part('; filename="blob"'), ['[', '1,', ' '], end, ['rows']],
  [part('\r\nContent-Transfer-Encoding: quoted-printable'), ['=', '=41', '=\r\n'], end],
  [part('\r\nContent-Transfer-Encoding: base64'), ['-', ' ', '\r\n'], end],
  ['', ['\r\n', '--x', `${part()}1`, `${part('\r\nContent-Type: a/b')}\xff`, `${part('\r\nContent-Type: text/plain; charset=gbk')}1`, part('; filename=""')], end, ['json']],
  ['', [';', '; a="', '\\"', ' ', '\r', '\r\n ', "'", '\xe9', '=?a?b??= '].map((token) => part(`; filename="${token.repeat(16_000 / token.length)}`)), end],
])

// biome-ignore format: a table
const jsons = bodies('JSON', 'application/json', 8 * MiB, [
  [`{"n":1.0,"a":"${wide}`, ['a', '\\n', '\\', '\\u0041', '-', '1', ' '], '"}', ['string', 'bytes', 'decimal', 'datetime', 'json']],
  ['{"a":', ['[', '{"a":', '1', '1 ', '1.0 ', '-', ' ', ']', '""', '0.'], '}', ['json', 'int']],
  ['{"a":[', ['1.0,', '{},', `"${'a'.repeat(80)}${wide}",`, `1.${'0'.repeat(82)},`], '1]}', ['json', 'rows']],
  ['{"a":{"', ['k'], `":[${'"",'.repeat(5000)}1]}}`, ['zod']],
])

// biome-ignore format: a table
const xmls = bodies('XML', 'application/xml', 2 * MiB, [
  [`<r><a>${emoji}`, ['\r\n', '\r', '\n', 'a', ']', '&lt;', 'a&lt;', '&#13;', '&', '<![CDATA[\r]]>', '<!---->', '<?a?>', '<a>', '<a/>', '</', emoji], '</a></r>'],
  [`<r><a>${emoji}`, ['a', '\n', emoji], '\0</a></r>'],
  [`<r><a>${emoji}&`, ['a', '#'], ';</a></r>'],
  [`<r a="${emoji}`, ['\t', '\r\n', 'a\n', '&lt;', '= ', "='"], '"/>'],
  ['<r', [' ', 'a', (n) => ` a${n}="${'v'.repeat(34)}"`], '/>'],
  ['<r><a>', [`<a>${'v'.repeat(36)}</a>`, (n) => `<a${n}>${'v'.repeat(24)}</a${n}>`], '</a></r>', ['json']],
  ['<!DOCTYPE r [', [']', '] ', ' ', '<!DOCTYPE'], ']><r/>'],
  [`<r><a>${emoji}`, [`<a>${'v'.repeat(36)}</a>`, '>', ']]'], '</b>'],
  ['<r>=', [' '], '</r>'],
])

// biome-ignore format: a table
const yamls = bodies('YAML', 'application/yaml', MiB, [
  [`a: "${wide}`, ['\\q', '\\x', '\\n', '\\\n ', 'a', ' ', 'a ', '\n ', '\r', '\r\n '], '"'],
  ["a: '", ["''", '\n ', ' '], "'"],
  ['a: |\n', [' a\n', '\n', ' \n', ' ', '\t\n'], ' a'],
  ['a: >\n    a\n', ['  aaaaaaaaaa\n'], ''],
  ['a: ', ['[', ']', '{', ',', '- ', '? ', ': ', 'a: ', '&a ', '*a', '!', '!a ', '#', '\n', '\t', '1', '1_', '1:', 'a ', '%', '@', '|', '"', '\0'], ''],
  ['a: !!binary ', ['A'], ''],
  ['a: !', ['%41', '%'], ' a'],
  ['%YAML 1.1\n---\na: ', ['1', '1:', '1_', '0.'], 'x'],
  ['%TAG', [' a', ' '], '\n---'],
  ['', ['---\n', '...\n', '%A\n', '# a\n'], ''],
])

// biome-ignore format: a table
const manyTokens = cases('YAML of many tokens', '', [
  ['a: [', '1,', 33_000], ['a: [', '{},', 33_000], ['a: [', ',', 99_000], ['a: [', '"" ', 49_000], ['a: [', '!a 1,', 19_000],
  ['a:\n', '- 1\n', 19_000], ['a:\n', (n) => ` k${n}: 1\n`, 12_000], ['a: 1\n', '\t:\n', 24_000], ['', '"', 198_000],
  ['a: ', '&a ', 49_000], ['', '- ', 49_000], ['a: ""', ' ""', 49_000], ['', '%A\n', 49_000], ['a: 1\n', '*a\n', 49_000],
  ['b: &b {c: 1}\na: [', '*b,', 49_000], ['b: &b {c: 1}\na:\n', ' <<: *b\n', 14_000],
], ([before, token, count]) =>
  send('application/yaml', fill(before, token, before.endsWith('[') ? ']' : '', MiB, count), 'json'),
)

const protobufs = [FileDescriptorProtoSchema, ValueSchema].flatMap((message) =>
  cases(
    `Protobuf ${message.name}`,
    '',
    ['\x22\0', '\x22\x02\x12\0', '\x1a\0', '\x50\x01', '\x0b', '\x80', '\x32\x02\x0a\0', '\x7b'],
    (token) =>
      send('application/protobuf', fill('', token, '', 512 * KiB), 'json', protobuf(message)),
  ),
)

// Hosts allow 16 to 128 KiB of headers, and a URL of 16 KiB.
const named = ['strings', 'json', 'string'].flatMap((field) =>
  cases(
    `cookie, header and query as ${field}`,
    '',
    [';', '; a', '=', '"', '%', '%80', '+', ',', '[', ' '],
    (token) => {
      const app = new Hono()
      const type = types[field]
      const params = {
        a: from.cookie('a', type),
        b: from.header('a', type),
        c: from.query('a', type),
      }
      app.get(
        '/',
        routeFor(app)({ params }, () => 'bound'),
      )
      const text = token.repeat((128 * KiB) / token.length)
      return statusOf(app, `/?a=${text}`, { headers: { a: text, cookie: `a=${text}` } })
    },
  ),
)

export const bodyCases = [
  ...forms,
  ...manyKeys,
  ...shownAgain,
  ...rowsShownAgain,
  ...multiparts,
  ...jsons,
  ...xmls,
  ...yamls,
  ...manyTokens,
  ...protobufs,
  ...named,
]
