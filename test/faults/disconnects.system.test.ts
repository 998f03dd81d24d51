import { once } from 'node:events'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { startServer } from '../support/runtimes.ts'

test.each(['node', 'deno'])(
  'on %s, a client that leaves mid-upload or mid-response leaks no socket, file or database client',
  async (runtime) => {
    const folder = mkdtempSync(join(tmpdir(), 'skep-leave-'))
    for (const name of ['public', 'temporary']) mkdirSync(join(folder, name))
    writeFileSync(join(folder, 'public/large.bin'), Buffer.alloc(40_000_000))
    const server = await startServer(runtime, 'test/faults/apps/downloads.ts', {
      FOLDER: folder,
      APP_MAXMEMORY: '1000',
    })
    onTestFinished(() => server.stop().then(() => rmSync(folder, { recursive: true })))

    const send = (path, options) =>
      request(server.url + path, { agent: false, ...options }).on('error', () => {})
    const open = async () => json((await once(send('/open').end(), 'response'))[0])

    async function leaveEverything() {
      for (const path of ['/large.bin', '/stored']) {
        const download = send(path).end()
        await once((await once(download, 'response'))[0], 'readable')
        download.destroy()
      }
      const upload = send('/upload', {
        method: 'POST',
        headers: { 'content-type': 'multipart/form-data; boundary=x' },
      })
      upload.write(
        `--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${'a'.repeat(200_000)}`,
      )
      await vi.waitFor(async () => expect((await open()).temporary).toHaveLength(1), 10_000)
      upload.destroy()
      await vi.waitFor(
        async () => expect(await open()).toMatchObject({ clients: 0, temporary: [] }),
        10_000,
      )
    }

    // The first round opens what a runtime keeps for good.
    await leaveEverything()
    const { descriptors } = await open()
    for (let round = 0; round < 5; round++) await leaveEverything()
    await vi.waitFor(
      async () => expect((await open()).descriptors).toBeLessThanOrEqual(descriptors),
      10_000,
    )
  },
)
