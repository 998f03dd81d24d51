// What every storage must do, alone and as the temporary storage of uploads.
import { Hono } from 'hono'
import { bind, binding, sendFile, t } from 'skep/bind'
import { expect, test } from 'vitest'
import { chunked, encoded, post } from '../support/requests.ts'

const patterned = (length) => new Uint8Array(length).map((_, index) => index % 251)
const digest = async (bytes) =>
  [...new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))].join()
const digestOf = async (body) => digest(await new Response(body).arrayBuffer())

/** `open` gives an empty storage and a function that lists all that is in it. */
export function storageContract(open) {
  test.each([0, 5, 5 << 20, (10 << 20) + 7])('keeps a stream of %i bytes', async (size) => {
    const { storage, list } = open()
    const bytes = patterned(size)
    await storage.put('a/b.bin', chunked(bytes, 300_001))
    const file = await storage.get('a/b.bin')
    expect([file.size, await digestOf(file.body)]).toEqual([size, await digest(bytes)])
    await storage.delete('a/b.bin')
    await storage.delete('a/b.bin')
    expect([await storage.get('a/b.bin'), await storage.get('a'), await list()]).toEqual([
      undefined,
      undefined,
      [],
    ])
  })

  test.each([10, 6 << 20])('a stream that fails after %i bytes changes nothing', async (size) => {
    const { storage, list } = open()
    await storage.put('k', new Blob(['old']).stream())
    await expect(
      storage.put('k', chunked(patterned(size), 1 << 20, new Error('lost'))),
    ).rejects.toThrow('lost')
    expect([await new Response((await storage.get('k')).body).text(), await list()]).toEqual([
      'old',
      ['k'],
    ])
  })

  test.each(['', '../a', '/a', 'a/../b', 'a\\b', '.a', 'a//b', 'a\0'])(
    'refuses the key %j',
    async (key) => {
      const { storage } = open()
      for (const call of [
        () => storage.put(key, new Blob([]).stream()),
        () => storage.get(key),
        () => storage.delete(key),
      ]) {
        await expect(call()).rejects.toMatchObject({ code: 'STORAGE_KEY_INVALID' })
      }
    },
  )

  const content = patterned(300_000)

  async function served(wrap = (storage) => storage) {
    const { storage } = open()
    await storage.put('clip.mp4', chunked(content, 70_000))
    const app = new Hono().get('/', (c) => sendFile(c, wrap(storage), 'clip.mp4'))
    return { storage, get: (headers) => app.request('/', { headers }) }
  }

  const ignoringRanges = (storage) => ({ ...storage, get: (key) => storage.get(key) })

  test.each([
    ['0-1', 0, 2],
    ['0-', 0, 300_000],
    ['65536-200000', 65_536, 200_001],
    ['-7', 299_993, 300_000],
  ])('sendFile gives bytes %s, also if the storage ignores ranges', async (range, start, stop) => {
    for (const { get } of [await served(), await served(ignoringRanges)]) {
      const response = await get({ range: `bytes=${range}` })
      expect(response.status).toBe(206)
      expect(response.headers.get('content-range')).toBe(`bytes ${start}-${stop - 1}/300000`)
      expect(await digestOf(response.body)).toBe(await digest(content.slice(start, stop)))
    }
  })

  test('a range is read on its own', async () => {
    const { storage } = await served()
    const file = await storage.get('clip.mp4', { start: 5, end: 6 })
    expect(file).toMatchObject({ size: 300_000, range: { start: 5, end: 6 } })
    expect(await digestOf(file.body)).toBe(await digest(Uint8Array.of(5, 6)))
  })

  test('sendFile answers conditions by a tag that changes with the content', async () => {
    const { storage, get } = await served()
    const first = await get()
    await first.body.cancel()
    const etag = first.headers.get('etag')
    expect((await get({ 'if-none-match': etag })).status).toBe(304)
    expect((await get({ 'if-modified-since': first.headers.get('last-modified') })).status).toBe(
      304,
    )
    const beyond = await get({ range: 'bytes=300000-' })
    expect([beyond.status, beyond.headers.get('content-range')]).toEqual([416, 'bytes */300000'])

    await storage.put('clip.mp4', chunked(content.toReversed(), 70_000))
    expect((await get({ 'if-match': etag })).status).toBe(412)
    const resumed = await get({ range: 'bytes=5-', 'if-range': etag })
    expect(resumed.status).toBe(200)
    expect(await digestOf(resumed.body)).toBe(await digest(content.toReversed()))
  })

  async function upload(handler, { lose = false, ...settings } = {}) {
    const { storage, list } = open()
    const { bytes, type } = await encoded([
      ['small', new File(['s'], 's')],
      ['files', new File([content], 'a')],
      ['files', new File([content], 'b')],
      ['n', '1'],
    ])
    const Form = t.object({ small: t.file(), files: t.array(t.file()), n: t.int() })
    const app = new Hono().use(binding({ maxMemory: 50_000, temporary: storage, ...settings }))
    app
      .post('/', async (c) => handler(await bind(c, Form), list))
      .onError((error, c) => c.text(error.code ?? '', error.status ?? 500))
    const body = lose
      ? chunked(bytes.slice(0, 500_000), 16_384, new Error('lost'))
      : chunked(bytes, 16_384)
    const response = await app.request('/', post(body, type))
    expect(await list()).toEqual([])
    return response
  }

  test('files past maxMemory wait there until the request ends', async () => {
    let late
    const response = await upload(async ({ small, files, n }, list) => {
      late = files[0]
      const digests = [await digest(await late.bytes()), await digestOf(files[1].stream())]
      return Response.json([(await list()).length, await small.text(), n, late.size, digests])
    })
    expect(await response.json()).toEqual([
      2,
      's',
      1,
      300_000,
      [await digest(content), await digest(content)],
    ])
    await expect(late.stream().getReader().read()).rejects.toMatchObject({ code: 'UPLOAD_GONE' })
  })

  test('a response can go on streaming one', async () => {
    const response = await upload(({ files }) => new Response(files[0].stream()))
    expect(await digestOf(response.body)).toBe(await digest(content))
  })

  test('a failed request leaves nothing', async () => {
    const fault = () => Promise.reject(new Error('fault'))
    expect((await upload(fault)).status).toBe(500)
    expect(await (await upload(fault, { maxUploadSize: 500_000 })).text()).toBe('BODY_TOO_LARGE')
    expect(await (await upload(fault, { lose: true })).text()).toBe('BODY_INCOMPLETE')
  })
}
