import { randomBytes } from 'node:crypto'
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { chunked, encoded, post } from '../support/requests.ts'
import { startServer } from '../support/runtimes.ts'

describe.each(['node', 'deno'])('uploads to a server on %s', (runtime) => {
  const folder = mkdtempSync(join(tmpdir(), 'skep-uploads-'))
  const waiting = () => readdirSync(join(folder, 'temporary'))
  const formOf = (content) => encoded([['file', new File([content], 'a')]])
  let server

  beforeAll(async () => {
    mkdirSync(join(folder, 'temporary'))
    server = await startServer(runtime, 'test/storage/fixtures/server.ts', { FOLDER: folder })
  })
  afterAll(async () => {
    await server?.stop()
    rmSync(folder, { recursive: true })
  })

  test('a large file is saved and served back', async () => {
    const content = randomBytes(2_000_000)
    const { bytes, type } = await formOf(content)
    const key = await (await fetch(server.url, post(bytes, type))).text()
    const served = Buffer.from(await (await fetch(`${server.url}/${key}`)).arrayBuffer())
    expect([served.equals(content), waiting()]).toEqual([true, []])
  })

  test('a body of unknown length past the limit is 413', async () => {
    const { bytes, type } = await formOf(randomBytes(3_000_000))
    expect([
      (await fetch(server.url, post(chunked(bytes, 65_536), type))).status,
      waiting(),
    ]).toEqual([413, []])
  })

  test('a client that disconnects leaves no part behind', async () => {
    const { bytes, type } = await formOf(randomBytes(2_000_000))
    const upload = request(server.url, {
      method: 'POST',
      headers: { 'content-type': type, 'content-length': bytes.length },
    })
    upload.on('error', () => {}).write(bytes.subarray(0, 1_000_000))
    await vi.waitFor(() => expect(waiting()).toHaveLength(1), 10_000)
    upload.destroy()
    await vi.waitFor(() => expect(waiting()).toEqual([]), 10_000)
    expect((await fetch(`${server.url}/none`)).status).toBe(404)
  })
})
