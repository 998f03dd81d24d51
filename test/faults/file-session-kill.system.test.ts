import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { sessionManager } from 'skep/session'
import { fileStore } from 'skep/session/file'
import { expect, onTestFinished, test } from 'vitest'
import { launch } from '../support/runtimes.ts'

test('a process killed while it saves a file session leaves it whole, with every acknowledged save', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'skep-kill-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const manager = sessionManager({ store: fileStore(folder) })
  const { token } = await manager.start({ count: 0 })

  for (let round = 0; round < 10; round++) {
    const writer = launch('node', 'test/faults/apps/session-writer.ts', {
      FOLDER: folder,
      TOKEN: token,
    })
    await writer.printed('saved').finally(() => writer.stop())
    const acknowledged = Number([...writer.output().matchAll(/saved (\d+)\n/g)].at(-1)[1])
    const session = await manager.open(token)
    expect(session.get('count')).toBeGreaterThanOrEqual(acknowledged)
    expect(session.get('copy') === `${session.get('count')} `.repeat(10_000)).toBe(true)
  }
})
