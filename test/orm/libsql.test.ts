import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { afterAll, describe } from 'vitest'
import { conformance } from './conformance/suite.ts'

// No result may depend on the zone of the process.
process.env.TZ = 'Asia/Tokyo'

describe('in memory', () => {
  conformance(() => libsql(createClient({ url: ':memory:' })), { interactive: true })
})

describe('in a file', () => {
  const folder = mkdtempSync(join(tmpdir(), 'skep-orm-'))
  const client = createClient({ url: `file:${join(folder, 'test.db')}` })
  afterAll(() => {
    client.close()
    rmSync(folder, { recursive: true })
  })
  conformance(() => libsql(client), { interactive: true })
})
