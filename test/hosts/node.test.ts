import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { cors } from 'hono/cors'
import { controller, createApp, schedule } from 'skep'
import { node, serve } from 'skep/node'
import { expect, onTestFinished, test, vi } from 'vitest'
import { appWith } from '../support/apps.ts'

function folderWith(files) {
  const root = mkdtempSync(join(tmpdir(), 'skep-host-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), content)
  }
  return root
}

test('the process wins over .dev.vars, which wins over .env', () => {
  const root = folderWith({ '.env': 'A=env\nB=env\nC=env', '.dev.vars': 'B=dev\nC=dev' })
  expect(node({ root, env: { C: 'process' } }).env).toEqual({ A: 'env', B: 'dev', C: 'process' })
})

test('.env reads as people write it, in UTF-16 with CRLF too', () => {
  const text =
    '# About\n\nexport A = é b  # note\nB="x # y\\nz" \nC=\'1\n2\'\nD=\n  E=a=b\nF= "it\'s"'
  const expected = { A: 'é b', B: 'x # y\nz', C: '1\n2', D: '', E: 'a=b', F: "it's" }
  for (const content of [text, Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    expect(node({ root: folderWith({ '.env': content }), env: {} }).env).toEqual(expected)
  }
})

test.each(['hunter2', 'KEY="hunter2', 'KEY = "a" hunter2'])(
  'the .env line %s is refused by number, unquoted',
  (line) => {
    expect(() => node({ root: folderWith({ '.env': `A=1\n${line}\n` }) })).toThrow(
      /^\.env:2: (?!.*hunter2)/,
    )
  },
)

test('a static file answers ranges and HEAD, and dev mode sees a new one', async () => {
  const root = folderWith({ 'public/50% #1.txt': '0123456789' })
  const app = createApp(node({ root, env: { APP_RUNMODE: 'dev' } }), { log: { sinks: [] } })
  const path = '/50%25%20%231.txt'
  for (const [range, status, text] of [
    ['2-4', 206, '234'],
    ['-3', 206, '789'],
    ['8-99', 206, '89'],
    ['50-', 416, ''],
    ['1-2,4-5', 200, '0123456789'],
  ]) {
    const response = await app.request(path, { headers: { range: `bytes=${range}` } })
    expect([response.status, await response.text()]).toEqual([status, text])
  }
  expect((await app.request(path, { method: 'HEAD' })).headers.get('content-length')).toBe('10')
  writeFileSync(join(root, 'public/new.txt'), 'new')
  expect(await (await app.request('/new.txt')).text()).toBe('new')
})

const staticApp = (root, options) =>
  createApp(node({ root, env: {} }), { log: { sinks: [] }, ...options })

test.each([
  ['a.wav', 'audio/wav'],
  ['a.MOV', 'video/quicktime'],
  ['a.vtt', 'text/vtt; charset=utf-8'],
  ['a.svg', 'image/svg+xml; charset=utf-8'],
  ['a.mp4', 'video/mp4'],
  ['html', 'application/octet-stream'],
  ['a.constructor', 'application/octet-stream'],
])('the static file %s is %s', async (name, type) => {
  const app = staticApp(folderWith({ [`public/${name}`]: 'x' }))
  const response = await app.request(`/${name}`, { method: 'HEAD' })
  expect(response.headers.get('content-type')).toBe(type)
})

test('a static file is not sent again to a client that has its date', async () => {
  const app = staticApp(folderWith({ 'public/a.txt': 'x' }))
  const lastModified = (await app.request('/a.txt', { method: 'HEAD' })).headers.get(
    'last-modified',
  )
  const since = async (date) =>
    (await app.request('/a.txt', { method: 'HEAD', headers: { 'if-modified-since': date } })).status
  expect([await since(lastModified), await since(new Date(0).toUTCString())]).toEqual([304, 200])
})

test('a link is followed only to a file that is public itself', async () => {
  const root = folderWith({
    'release/a.txt': 'a',
    'release/swapped.txt': 'public',
    'release/.env': 'secret',
    'release/v2/b.txt': 'b',
    'release-private/key.txt': 'secret',
  })
  for (const [path, target] of [
    ['public', 'release'],
    ['release/alias.txt', 'a.txt'],
    ['release/latest', 'v2'],
    ['release/v2/up', '..'],
    ['release/self', 'self'],
    ['release/env.txt', '.env'],
    ['release/key.txt', '../release-private/key.txt'],
    ['release/private', '../release-private'],
  ]) {
    symlinkSync(target, join(root, path))
  }
  const app = staticApp(root)
  const text = async (path) => {
    const response = await app.request(path)
    return response.ok ? response.text() : response.status
  }
  expect([await text('/alias.txt'), await text('/latest/b.txt')]).toEqual(['a', 'b'])
  rmSync(join(root, 'release/swapped.txt'))
  symlinkSync('../release-private/key.txt', join(root, 'release/swapped.txt'))
  for (const path of ['/env.txt', '/key.txt', '/private/key.txt', '/self', '/swapped.txt']) {
    expect(await text(path), path).toBe(404)
  }
})

test('middleware in the before option covers static files', async () => {
  const css = 'a { color: teal }\n'.repeat(100)
  const app = staticApp(folderWith({ 'public/a.css': css }), { before: [compress(), cors()] })
  const response = await app.request('/a.css', { headers: { 'accept-encoding': 'gzip' } })
  expect(response.headers.get('access-control-allow-origin')).toBe('*')
  const unpacked = new Response(response.body.pipeThrough(new DecompressionStream('gzip')))
  expect(await unpacked.text()).toBe(css)
})

test('the timer runs a job when it is due, and never twice at once', async () => {
  vi.useFakeTimers({
    now: new Date('2024-01-01T00:00:30Z'),
    toFake: ['setTimeout', 'clearTimeout', 'Date'],
  })
  onTestFinished(() => vi.useRealTimers())
  const { app, logs } = appWith()
  const runs = []
  schedule(app, 'slow', '*/5 * * * *', () => {
    runs.push(new Date().toISOString().slice(11, 19))
    return new Promise((resolve) => setTimeout(resolve, 6 * 60_000))
  })
  const server = await serve(app, { port: 0, signals: false })
  await vi.advanceTimersByTimeAsync(22 * 60_000)
  await server.close()
  await vi.advanceTimersByTimeAsync(10 * 60_000)
  expect(runs).toEqual(['00:05:00', '00:15:00'])
  expect(logs.filter((record) => record.level === 'warn')).toHaveLength(2)
})

test('serves a plain Hono app, and refuses a port that is no port', async () => {
  vi.spyOn(console, 'log').mockImplementationOnce(() => {})
  const server = await serve(
    new Hono().get('/', (c) => c.text('plain')),
    { port: 0, signals: false },
  )
  expect(await (await fetch(server.url)).text()).toBe('plain')
  await server.close()
  await expect(serve(appWith('httpport = 80800').app)).rejects.toThrow(
    'conf/app.conf:1: "httpport" must be a port',
  )
})

test('a refusal from prepare stands when a server has replaced the Response class', async () => {
  const refusal = new Response('No', { status: 401 })
  vi.stubGlobal('Response', class extends Response {})
  onTestFinished(() => vi.unstubAllGlobals())
  const app = new Hono().all(
    '/',
    controller({ prepare: () => refusal, get: (c) => c.text('Private') }),
  )
  expect((await app.request('/')).status).toBe(401)
})
