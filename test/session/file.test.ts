import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sessionManager } from 'skep/session'
import { fileStore } from 'skep/session/file'
import { expect, onTestFinished, test } from 'vitest'

async function setUp() {
  const parent = mkdtempSync(join(tmpdir(), 'skep-files-'))
  onTestFinished(() => rmSync(parent, { recursive: true }))
  const root = join(parent, 'sessions')
  const manager = sessionManager({ store: fileStore(root) })
  const session = await manager.start({ a: 1 })
  session.set('a', 2)
  await session.save()
  const folder = join(root, session.handle)
  return {
    root,
    manager,
    session,
    folder,
    files: readdirSync(folder)
      .sort()
      .map((name) => join(folder, name)),
  }
}

test('only this user can read the files, and a save leaves no old ones', async () => {
  const { root, folder, files } = await setUp()
  expect([root, folder, ...files].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o700, 0o700, 0o600, 0o600,
  ])
})

test("a sweep removes what a killed save left, and leaves the session and others' files", async () => {
  const { root, manager, session, folder } = await setUp()
  const [halfSaved, halfMade, foreign] = [
    join(folder, 'half.json'),
    join(root, 'f'.repeat(64)),
    join(root, 'notes.txt'),
  ]
  mkdirSync(halfMade)
  for (const path of [halfSaved, foreign]) writeFileSync(path, '{"vers')
  for (const path of [halfSaved, halfMade, foreign, folder]) utimesSync(path, 0, 0)
  await manager.sweep()
  expect([halfSaved, halfMade, foreign].map((path) => existsSync(path))).toEqual([
    false,
    false,
    true,
  ])
  expect((await manager.open(session.token)).get('a')).toBe(2)
})

test.each([['{"version":1,"values":{"hunter2'], ['{"version":2}']])(
  'the record %s is an error, not a logout',
  async (text) => {
    const { manager, session, files } = await setUp()
    writeFileSync(files[1], text)
    await expect(manager.open(session.token)).rejects.toMatchObject({
      status: 503,
      cause: { code: 'SESSION_FORMAT' },
    })
  },
)

test('a sweep goes on past a damaged record, and then names it', async () => {
  const { root, manager } = await setUp()
  const [damaged, expired] = ['0', 'f'].map((digit) => digit.repeat(64))
  for (const handle of [damaged, expired]) {
    await fileStore(root).create(handle, { values: {}, createdAt: 1, expiresAt: 2 })
  }
  for (const name of readdirSync(join(root, damaged))) writeFileSync(join(root, damaged, name), '')
  await expect(manager.sweep()).rejects.toThrow(damaged)
  expect(existsSync(join(root, expired))).toBe(false)
})
