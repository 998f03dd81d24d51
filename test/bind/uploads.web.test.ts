import { Hono } from 'hono'
import { bind, binding, sendFile, t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { chunked, encoded, formData, latin1, post, sent } from '../support/requests.ts'

const png = latin1('\x89PNG\r\n\x1a\n and the rest of it')
const upload = (type, file) => sent(t.object({ f: type }), formData([['f', file]]))
const multipart = (schema, lines) =>
  sent(schema, latin1(lines.join('\r\n')), 'multipart/form-data; boundary="x"')

function mapStorage() {
  const files = new Map()
  return {
    files,
    put: async (key, body) => void files.set(key, await new Response(body).blob()),
    get: async (key) =>
      files.has(key) ? { size: files.get(key).size, body: files.get(key).stream() } : undefined,
    delete: async (key) => void files.delete(key),
  }
}

describe('multipart', () => {
  test('gives the same wherever the chunks end', async () => {
    const content = '\r\n--\r\n\r\r\n-'
    const { bytes, type } = await encoded([
      ['a"b', 'é'],
      ['empty', ''],
      ['f', new File([content], 'é".txt')],
    ])
    const schema = t.object({ 'a"b': t.string(), empty: t.string(), f: t.file() })
    for (let size = 1; size < 70; size++) {
      const { value } = await sent(schema, chunked(bytes, size), type)
      expect([value['a"b'], value.empty, value.f.name, await value.f.text()]).toEqual([
        'é',
        '',
        'é".txt',
        content,
      ])
    }
  })

  test('keeps the order of thousands of tiny chunks', async () => {
    const content = Array.from({ length: 800 }, (_, index) => index).join()
    const { bytes, type } = await encoded([['f', new File([content], 'f')]])
    const { value } = await sent(t.object({ f: t.file() }), chunked(bytes, 1), type)
    expect(await value.f.text()).toBe(content)
  })

  test('reads what other clients write', async () => {
    const schema = t.object({
      a: t.string(),
      b: t.string(),
      f: t.file(),
      g: t.file(),
      none: t.file().optional(),
    })
    const { value } = await multipart(schema, [
      ...[
        'preamble',
        '--x ',
        'content-disposition: form-data; name=a',
        'Content-Type: text/plain; charset=latin1',
        '',
        'é',
        '--xy',
      ],
      ...['--x', 'Content-Disposition: form-data; name="b"', ''],
      ...[
        '--x',
        `Content-Disposition: form-data; filename*=UTF-8''%C3%A9+%.txt; name="f"`,
        '',
        '1',
      ],
      ...[
        '--x',
        'Content-Disposition: form-data; name="g"; filename="C:\\me\\..\\a;b.txt"',
        '',
        '',
      ],
      ...[
        '--x',
        'Content-Disposition: form-data; name="none"; filename=""',
        '',
        '',
        '--x--',
        'epilogue',
      ],
    ])
    expect(value).toMatchObject({
      a: 'é\r\n--xy',
      b: '',
      f: { name: 'é+%.txt' },
      g: { name: 'a;b.txt', size: 0 },
    })
    expect(value).not.toHaveProperty('none')
  })

  test('a body cut short anywhere is refused', async () => {
    const { bytes, type } = await encoded([
      ['a', '1'],
      ['f', new File(['2'], 'f')],
    ])
    for (let end = 0; end < bytes.length - 2; end++) {
      expect(await sent(t.object({}), bytes.slice(0, end), type)).toMatchObject({
        status: 400,
        code: 'BODY_MALFORMED',
      })
    }
  })

  test('headers and the number of files are limited', async () => {
    expect(
      (await multipart(t.json(), ['--x', 'a'.repeat(20_000), '', '', '--x--'])).detail,
    ).toMatch(/headers/)
    const two = formData([
      ['f', new File([], 'a')],
      ['f', new File([], 'b')],
    ])
    expect((await sent(t.json(), two, undefined, { maxFiles: 1 })).detail).toMatch(/maxFiles/)
  })
})

describe('limits on a file', () => {
  test.each([
    ['text/csv', 'a,b\n1,2', 'a.csv', 'text/csv', true],
    ['text/csv', 'a,b\n1,2', 'a.csv', 'application/vnd.ms-excel', true],
    ['.CSV', 'a,b', 'A.csv', '', true],
    ['image/*', png, 'a.jpg', 'image/jpeg', true],
    ['image/png', png, 'a', '', true],
    ['image/png', '<script>', 'a.png', 'image/png', false],
    ['image/*', '<svg/>', 'a.svg', 'image/svg+xml', false],
    ['image/*', 'a', 'a.txt', 'text/plain', false],
  ])('accept %s, case %#', async (kind, content, name, type, accepted) => {
    const { errors } = await upload(t.file().accept([kind]), new File([content], name, { type }))
    expect(errors).toEqual(accepted ? undefined : { f: 'WRONG_FILE_TYPE' })
  })

  test('size, and text in place of a file or the reverse', async () => {
    expect(await upload(t.file().max(3), new File(['abc'], 'a'))).toHaveProperty('value')
    expect(await upload(t.file().max(3), new File(['abcd'], 'a'))).toEqual({
      errors: { f: 'TOO_BIG' },
    })
    expect(await upload(t.file(), 'a.png')).toEqual({ errors: { f: 'WRONG_TYPE' } })
    expect(await upload(t.string(), new File(['a'], 'a'))).toEqual({ errors: { f: 'WRONG_TYPE' } })
  })

  test('past maxMemory with no temporary storage is 413, and text never spills', async () => {
    const big = 'a'.repeat(2000)
    expect(
      await sent(t.json(), formData([['f', new File([big], 'a')]]), undefined, { maxMemory: 1000 }),
    ).toMatchObject({ status: 413 })
    expect(
      await sent(t.json(), formData([['f', big]]), undefined, {
        maxMemory: 1000,
        temporary: mapStorage(),
      }),
    ).toMatchObject({ status: 413 })
  })
})

describe('saving and serving', () => {
  const storage = mapStorage()
  const app = new Hono()
    .use(binding({ maxMemory: 400, temporary: mapStorage() }))
    .post('/', async (c) =>
      c.text(await (await bind(c, t.object({ f: t.file() }))).f.save(storage, 'covers')),
    )
    .get('/:key{.+}', (c) =>
      sendFile(c, storage, c.req.param('key'), { download: c.req.query('as') }),
    )
  const save = async (...file) =>
    (await app.request('/', post(formData([['f', new File(...file)]])))).text()

  test("the key owes nothing to the client's name, and an image is shown in place", async () => {
    const key = await save([png, 'x'.repeat(500)], '../../index.html', { type: 'text/html' })
    expect(key).toMatch(/^covers\/[\da-f-]{36}\.png$/)
    const response = await app.request(`/${key}`)
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'image/png',
      'content-disposition': 'inline',
    })
    expect((await response.arrayBuffer()).byteLength).toBe(png.length + 500)
  })

  test.each(['text/html', 'image/svg+xml', 'image/png', 'application/xml'])(
    'a script sent as %s cannot run',
    async (type) => {
      const { headers } = await app.request(
        `/${await save(['<script>alert(1)</script>'], 'a.html', { type })}`,
      )
      expect(Object.fromEntries(headers)).toMatchObject({
        'content-type': 'application/octet-stream',
        'content-disposition': 'attachment',
        'x-content-type-options': 'nosniff',
        'content-security-policy': expect.stringContaining('sandbox'),
      })
    },
  )

  test('in a storage with no tags, only a key from save stands in for one', async () => {
    const key = await save([png], 'a')
    const etag = (await app.request(`/${key}`)).headers.get('etag')
    expect((await app.request(`/${key}`, { headers: { 'if-none-match': etag } })).status).toBe(304)
    storage.files.set('logo.png', new Blob([png]))
    expect((await app.request('/logo.png')).headers.has('etag')).toBe(false)
  })

  test('a download name stays inside its header', async () => {
    const { headers } = await app.request(
      `/${await save([png], 'a')}?as=${encodeURIComponent('é"\n.png')}`,
      {
        method: 'HEAD',
      },
    )
    expect(headers.get('content-disposition')).toBe(
      `attachment; filename="___.png"; filename*=UTF-8''%C3%A9%22%0A.png`,
    )
  })

  test.each(['none.png', '..%2Fsecret', '.partial-1'])('%s is not found', async (key) => {
    storage.files.set('../secret', new Blob(['x'])).set('.partial-1', new Blob(['x']))
    expect((await app.request(`/${key}`)).status).toBe(404)
  })
})
