// Uploads and forms as real clients send them, and all that RFC 7578 allows.
import { t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { formData, latin1, routed, sent, sentForm } from '../support/requests.ts'

const part = (headers, content) => `--x\r\n${[headers].flat().join('\r\n')}\r\n\r\n${content}\r\n`
const named = (parameters) => `Content-Disposition: form-data; ${parameters}`
const multipart = (fields, ...parts) =>
  sent(t.object(fields), latin1(`${parts.join('')}--x--`), 'multipart/form-data; boundary=x')
const json = (data) => new Blob([JSON.stringify(data)], { type: 'application/json' })
const honeyInShiftJis = '\x83n\x83j\x81['

test.each([
  ['application/zip', 'a.zip', 'application/x-zip-compressed', 'application/zip'],
  ['application/x-zip-compressed', 'a.zip', 'application/zip', 'application/zip'],
  ['application/zip', 'A.ZIP', '', 'application/zip'],
  ['audio/mpeg', 'a.mp3', 'audio/mp3', 'audio/mpeg'],
  ['audio/wav', 'a.wav', 'audio/x-wav', 'audio/wav'],
  ['application/gzip', 'a.tgz', 'application/x-gzip', 'application/gzip'],
  ['application/rtf', 'a.rtf', 'application/msword', 'application/rtf'],
  ['text/markdown', 'a.md', '', 'text/markdown'],
  ['image/*', 'IMG_1.HEIC', '', 'image/heic'],
  ['video/*', 'a.mkv', '', 'video/matroska'],
  ['video/x-matroska', 'a.mkv', '', 'video/matroska'],
  ['text/*', 'a.xml', 'text/xml', 'application/xml'],
  ['application/octet-stream', 'a.zip', '', 'application/zip'],
  ['image/*', 'a.jpg', 'image/pjpeg', undefined],
  ['image/*', 'a.png', '', undefined],
])('accept %s takes %s sent as "%s" for %s', async (kind, name, type, detected) => {
  const body = formData([['f', new File(['no image'], name, { type })]])
  const { value } = await sent(t.object({ f: t.file().accept([kind]) }), body)
  expect(value?.f.detectedType).toBe(detected)
})

describe('a JSON Blob', () => {
  test('binds to an object, a list or any JSON', async () => {
    const body = formData([
      ['jar', json({ grams: 340 })],
      ['tags', json(['a', 'b'])],
      ['rows', json({ n: 1 })],
      ['rows', new Blob(['{"n":2}'])],
      ['extra', json([null])],
    ])
    const schema = t.object({
      jar: z.object({ grams: z.int() }),
      tags: t.array(t.string()),
      rows: t.array(t.object({ n: t.int() })),
      extra: t.json(),
    })
    expect(await sent(schema, body)).toEqual({
      value: { jar: { grams: 340 }, tags: ['a', 'b'], rows: [{ n: 1 }, { n: 2 }], extra: [null] },
    })
  })

  test('is still a file where one is declared', async () => {
    const { value } = await sent(
      t.object({ f: t.array(t.file()) }),
      formData([['f', json([1, 2])]]),
    )
    expect(await value.f[0].text()).toBe('[1,2]')
  })

  test('stays in memory after files have filled it', async () => {
    const temporary = {
      put: () => Promise.reject(new Error('It was spilled.')),
      delete: async () => {},
    }
    const body = formData([
      ['f', new File(['x'.repeat(100)], 'f')],
      ['jar', json({ label: 'heather honey' })],
    ])
    const schema = t.object({ jar: t.object({ label: t.string() }) })
    expect(await sent(schema, body, undefined, { maxMemory: 100, temporary })).toEqual({
      value: { jar: { label: 'heather honey' } },
    })
  })
})

test('a part with a type and no file name is a file, text or bytes, as declared', async () => {
  const binary = (name) =>
    part([named(`name=${name}`), 'Content-Type: image/gif'], 'GIF89a\x83\x81')
  const { value } = await multipart(
    { f: t.file().accept(['image/gif']), b: t.bytes(), s: t.string() },
    binary('f'),
    binary('b'),
    part([named('name=s'), 'Content-Type: application/json'], '[1]'),
  )
  expect(value).toMatchObject({ f: { name: '', size: 8 }, b: latin1('GIF89a\x83\x81'), s: '[1]' })
})

test('the files of one field may come in a multipart/mixed part', async () => {
  const file = (name) => `--y\r\nContent-Disposition: file; filename="${name}"\r\n\r\n${name}!\r\n`
  const { value } = await multipart(
    { f: t.array(t.file()), n: t.int() },
    part(
      [named('name=f'), 'Content-Type: multipart/mixed; boundary=y'],
      `${file('a')}${file('b')}--y--`,
    ),
    part(named('name=n'), '1'),
  )
  expect([value.f[0].name, await value.f[1].text(), value.n]).toEqual(['a', 'b!', 1])
})

test.each([
  ['quoted-printable', 'Joe owes =E2=82=\r\n=AC100'],
  ['BASE64', 'Sm9lIG93ZXMg\r\n4oKsMTAw'],
  ['8bit', 'Joe owes \xe2\x82\xac100'],
])('Content-Transfer-Encoding: %s is undone', async (encoding, content) => {
  const header = `Content-Transfer-Encoding: ${encoding}`
  const { value } = await multipart(
    { s: t.string(), f: t.file() },
    part([named('name=s'), header], content),
    part([named('name=f; filename=f'), header], content),
  )
  expect([value.s, await value.f.text()]).toEqual(['Joe owes €100', 'Joe owes €100'])
})

test.each([
  ['filename="r%C3%A9sum%C3%A9%201.pdf"', 'résumé 1.pdf'],
  ['filename="50%20off.pdf"', '50%20off.pdf'],
  ['filename="=?utf-8?B?csOpc3Vtw6k=?= =?utf-8?Q?_1.pdf?="', 'résumé 1.pdf'],
  ["filename*=iso-8859-1'fr'r%E9sum%E9.pdf", 'résumé.pdf'],
  ['\r\n\tFileName = "two\r\n words.pdf"', 'two words.pdf'],
])('%j names the file %s', async (parameter, name) => {
  const { value } = await multipart({ f: t.file() }, part(named(`name=f; ${parameter}`), '1'))
  expect(value.f.name).toBe(name)
})

test('a _charset_ field gives the encoding of the whole form, wherever it stands', async () => {
  const { value } = await multipart(
    { s: t.string(), f: t.file() },
    part(named('name=s'), honeyInShiftJis),
    part(named(`name=f; filename="${honeyInShiftJis}"`), '1'),
    part(named('name=_charset_'), 'Shift_JIS'),
  )
  expect([value.s, value.f.name]).toEqual(['ハニー', 'ハニー'])
  expect(await sentForm(t.object({ s: t.string() }), 's=%83n%83j%81[&_charset_=Shift_JIS')).toEqual(
    {
      value: { s: 'ハニー' },
    },
  )
})

test('an undeclared multi-byte code page is refused as text, and kept as bytes', async () => {
  const refusal = { status: 400, code: 'ENCODING_INVALID' }
  expect(await multipart({ s: t.string() }, part(named('name=s'), honeyInShiftJis))).toMatchObject(
    refusal,
  )
  expect(await routed({ s: t.string() }, '/?s=%83n%83j%81[')).toMatchObject(refusal)
  expect(await routed({ s: t.bytes(), w: t.string() }, '/?s=%83n%83j%81[&w=caf%E9')).toEqual({
    value: { s: latin1(honeyInShiftJis), w: 'café' },
  })
})
