// How much a Node server's memory grows while it takes a 200 MB upload and saves it to disk.
import { fork } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, statSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { bind, binding, t } from 'skep/bind'
import { diskStorage } from 'skep/storage/disk'
import { judge } from '../measure.ts'

const megabyte = 1_000_000

/** Runs in a process of its own, so that the client's memory is not counted. */
function runServer(folder: string): void {
  const storage = diskStorage(folder)
  const app = new Hono()
    .use(binding({ maxUploadSize: 1000 * megabyte, temporary: storage }))
    .post('/', async (c) => {
      const before = process.memoryUsage.rss()
      const { file } = await bind(c, t.object({ file: t.file() }))
      const key = await file.save(storage)
      // The kernel's high-water mark, which no sampling can miss.
      return c.json({ key, growth: process.resourceUsage().maxRSS * 1024 - before })
    })
  serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => process.send?.(port))
}

function* formOf(megabytes: number): Generator<string | Uint8Array> {
  const block = randomBytes(megabyte)
  yield '--boundary\r\nContent-Disposition: form-data; name="file"; filename="large.bin"\r\n\r\n'
  for (let sent = 0; sent < megabytes; sent++) yield block
  yield '\r\n--boundary--\r\n'
}

async function upload(port: number, megabytes: number): Promise<{ key: string; growth: number }> {
  const headers = { 'content-type': 'multipart/form-data; boundary=boundary' }
  const sending = request({ host: '127.0.0.1', port, method: 'POST', headers })
  const [[response]] = await Promise.all([
    once(sending, 'response'),
    pipeline(formOf(megabytes), sending),
  ])
  return JSON.parse(await text(response))
}

/** The growth in megabytes, on a new server. */
async function measure(megabytes: number): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'skep-bench-'))
  const server = fork(import.meta.filename, [folder])
  try {
    const [port] = await once(server, 'message')
    await upload(port, 0)
    const started = performance.now()
    const { key, growth } = await upload(port, megabytes)
    const seconds = (performance.now() - started) / 1000
    if (statSync(join(folder, key)).size !== megabytes * megabyte) {
      throw new Error('The saved file has the wrong size.')
    }
    console.log(
      `  ${megabytes} MB in ${seconds.toFixed(1)} s: memory grew by ${(growth / megabyte).toFixed(1)} MB`,
    )
    return growth / megabyte
  } finally {
    server.kill()
    rmSync(folder, { recursive: true })
  }
}

if (process.send) {
  runServer(process.argv[2] ?? '')
} else {
  console.log('\nAn upload saved to disk')
  const growth = await measure(200)
  await measure(800)
  judge('target, under 50 MB for 200 MB', growth < 50)
}
