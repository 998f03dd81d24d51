import { once } from 'node:events'
import { createServer } from 'node:http'
import { connect } from 'node:net'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { bundleWorker, launch, startServer, startWorker } from '../support/runtimes.ts'

const folder = 'test/hosts/probe'
const env = { GREETING: 'hei', APP_TRUSTPROXY: 'true', APP_MAXUPLOADSIZE: '100kB' }

describe.each(['workerd', 'node', 'deno'])('on %s', (runtime) => {
  let server
  let bundle
  const get = (path, init) => fetch(server.url + path, init)

  beforeAll(async () => {
    if (runtime === 'workerd') bundle = await bundleWorker(`${folder}/wrangler.toml`)
    server = bundle
      ? await startWorker(bundle, env)
      : await startServer(runtime, `${folder}/${runtime}.ts`, env)
  })
  afterAll(async () => {
    await server?.stop()
    bundle?.remove()
  })

  test('the host gives variables, files and the address', async () => {
    expect(await (await get('/about')).json()).toEqual({
      greeting: 'hei',
      city: 'Tromsø',
      files: ['app.conf', 'more.conf'],
      clientAddress: '127.0.0.1',
      url: `${server.url}/about`,
    })
  })

  test('a trusted proxy sets the scheme and the address', async () => {
    const response = await get('/about', {
      headers: { 'x-forwarded-proto': 'https', 'x-forwarded-for': '192.0.2.7' },
    })
    expect(await response.json()).toMatchObject({
      url: expect.stringMatching(/^https:/),
      clientAddress: '192.0.2.7',
    })
  })

  test('static files are served with a validator, and nothing beside them is', async () => {
    const style = await get('/a%20b.css')
    expect([style.headers.get('content-type'), await style.text()]).toEqual([
      'text/css; charset=utf-8',
      expect.stringContaining('teal'),
    ])
    expect(
      (await get('/a%20b.css', { headers: { 'if-none-match': style.headers.get('etag') } })).status,
    ).toBe(304)
    expect(await (await get('/docs/')).text()).toContain('Docs')
    const folder = await get('/docs?a=1', { redirect: 'manual' })
    expect([folder.status, folder.headers.get('location')]).toEqual([307, '/docs/?a=1'])
    for (const path of [
      '/.hidden',
      '/conf/app.conf',
      '/..%2fconf/app.conf',
      '/%2e%2e%5cconf/app.conf',
      '/%00',
    ]) {
      expect([path, (await get(path)).status]).toEqual([path, 404])
    }
  })

  test('background work goes on after the response', async () => {
    expect(await (await get('/background?ms=50')).text()).toBe('started')
    await server.printed('Background done')
  })

  test('a stream arrives before it ends', async () => {
    const reader = (await get('/endless')).body.getReader()
    expect(new TextDecoder().decode((await reader.read()).value)).toBe('data: 1\n\n')
    await reader.cancel()
  })

  test('immutable responses keep their status and body, and gain our headers', async () => {
    const upstream = createServer((_, response) =>
      response.writeHead(201).end('from upstream'),
    ).listen(0, '127.0.0.1')
    onTestFinished(() => upstream.close())
    await once(upstream, 'listening')
    const fetched = await get(`/fetched?port=${upstream.address().port}`)
    expect([fetched.status, await fetched.text(), fetched.headers.has('x-request-id')]).toEqual([
      201,
      'from upstream',
      true,
    ])
    const redirect = await get('/redirect', { redirect: 'manual' })
    expect([redirect.status, redirect.headers.has('x-request-id')]).toEqual([307, true])
  })

  test('a body of unknown length is counted', async () => {
    const post = (text) =>
      get('/echo', { method: 'POST', body: new Blob([text]).stream(), duplex: 'half' })
    expect(await (await post('small')).text()).toBe('small')
    expect((await post('x'.repeat(100_001))).status).toBe(413)
  })

  test('a WebSocket opens from this site and not from another', async () => {
    const open = (origin) => new WebSocket(`${server.url.replace('http', 'ws')}/socket`, { origin })
    const socket = open(server.url)
    await once(socket, 'open')
    socket.send('hello')
    expect(String((await once(socket, 'message'))[0])).toBe('echo hello')
    socket.terminate()
    await expect(once(open('https://other.example'), 'open')).rejects.toThrow('403')
  })

  test('a logged password is masked', async () => {
    await get('/secret')
    await server.printed('[redacted]')
    expect(server.output()).not.toContain('hunter2')
  })

  if (runtime === 'workerd') {
    test('a cron trigger runs its job, and an unknown one fails', async () => {
      const trigger = (cron) => get(`/cdn-cgi/local/scheduled?cron=${encodeURIComponent(cron)}`)
      expect((await trigger('*/5 * * * *')).status).toBe(200)
      expect(await (await get('/done')).json()).toContain('job')
      expect((await trigger('0 0 * * *')).status).toBe(500)
    })
  }
})

describe.each(['node', 'deno'])('a process on %s', (runtime) => {
  async function start(variables) {
    const server = await startServer(runtime, `${folder}/${runtime}.ts`, variables)
    onTestFinished(() => server.stop())
    return server
  }

  test('finishes open requests and background work on SIGTERM', async () => {
    const server = await start()
    await fetch(`${server.url}/background?ms=900`)
    const slow = fetch(`${server.url}/slow?ms=400`)
    await server.printed('Slow started')
    const exited = server.stop('SIGTERM')
    expect(await (await slow).text()).toBe('finished')
    expect(await exited).toBe(0)
    expect(server.output()).toContain('Background done')
  })

  test('does not wait for a socket that has sent nothing', async () => {
    const server = await start()
    const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on('error', () => {})
    onTestFinished(() => socket.destroy())
    await once(socket, 'connect')
    // A later connection's answer shows that the server has accepted this one.
    await fetch(`${server.url}/done`)
    expect(await server.stop('SIGTERM')).toBe(0)
  })

  test('logs a stream that fails, and not one that its client leaves', async () => {
    const server = await start()
    await (await fetch(`${server.url}/endless`)).body.cancel()
    for (const chunks of [0, 3]) {
      const download = fetch(`${server.url}/broken?chunks=${chunks}`).then((got) => got.text())
      await expect(download).rejects.toThrow()
      await server.printed(`"message":"Broke after ${chunks}"`)
    }
    const lines = server
      .output()
      .split('\n')
      .filter((line) => line.includes('"level":"error"'))
    expect(lines.map((line) => line.includes('"requestId"'))).toEqual([
      runtime === 'node',
      runtime === 'node',
    ])
  })

  test('gives up after shutdowntimeout, and says so', async () => {
    const server = await start({ APP_SHUTDOWNTIMEOUT: '100ms' })
    await fetch(`${server.url}/endless`)
    expect(await server.stop('SIGTERM')).toBe(1)
    expect(server.output()).toContain('did not finish within shutdowntimeout')
  })

  test('names a port that is taken', async () => {
    const { port } = new URL((await start()).url)
    const second = launch(runtime, `${folder}/${runtime}.ts`, { PORT: port })
    expect(await second.exited).toBe(1)
    expect(second.output()).toContain(`127.0.0.1:${port} is already in use`)
  })
})
