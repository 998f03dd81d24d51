import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { diskStorage } from 'skep/storage/disk'
import { afterAll, expect, test } from 'vitest'
import { storageContract } from './contract.ts'

const root = mkdtempSync(join(tmpdir(), 'skep-disk-'))
afterAll(() => rmSync(root, { recursive: true }))

function open() {
  const folder = join(root, crypto.randomUUID())
  const list = () =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
  return { storage: diskStorage(folder), list }
}

storageContract(open)

test.runIf(existsSync('/dev/fd'))('a file is closed whether it is read or cancelled', async () => {
  const { storage } = open()
  await storage.put('a/b', new Blob([new Uint8Array(200_000)]).stream())
  const before = readdirSync('/dev/fd').length
  await new Response((await storage.get('a/b')).body).arrayBuffer()
  await (await storage.get('a/b')).body.cancel()
  await storage.get('a')
  expect(readdirSync('/dev/fd').length).toBe(before)
})
