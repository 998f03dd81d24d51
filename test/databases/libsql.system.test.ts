import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { connect, defineSchema, f } from 'skep/orm'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { conformance } from '../orm/conformance/suite.ts'
import { failure, fresh, ids, range } from '../orm/conformance/world.ts'
import { findSqld } from '../support/servers.ts'
import { drivers } from './apps/drivers.ts'
import { driverContract, keepsSessions } from './contract.ts'

process.env.TZ = 'America/St_Johns'

const startSqld = findSqld()

describe.skipIf(!startSqld)('over HTTP', () => {
  let server
  beforeAll(async () => {
    server = await startSqld()
  })
  afterAll(() => server.stop())
  const open = () => drivers.turso(server.url)
  conformance(open, { interactive: true })
  driverContract(open)
  keepsSessions(open)
})

describe('in memory', () => driverContract(() => drivers.libsql(':memory:')))

describe.each(['delete', 'wal'])(
  'in a file that another client locks, in journal mode %s',
  (mode) => {
    const schema = defineSchema({ Mark: { id: f.id() } })
    const pause = () => new Promise((resolve) => setTimeout(resolve, 30))

    async function locked(by) {
      const folder = mkdtempSync(join(tmpdir(), 'skep-locks-'))
      onTestFinished(() => rmSync(folder, { recursive: true }))
      const url = `file:${folder}/data.db`
      const db = await fresh(drivers.libsql(url), schema)
      expect(await db.sql([`PRAGMA journal_mode = ${mode}`]).valuesFlat()).toEqual([mode])
      await db.Mark.count()
      const holder = await createClient({ url }).transaction('deferred')
      await holder.executeMultiple(by)
      return { db, holder, other: connect(schema, drivers.libsql(url)) }
    }

    test.each([
      ['a writer', 'ROLLBACK; BEGIN EXCLUSIVE'],
      ['a reader', 'SELECT * FROM mark'],
    ])('waits for %s, then commits everything and keeps no lock', async (_, by) => {
      const { db, holder, other } = await locked(by)
      const work = Promise.all([
        ...range(30, () => connect(schema, db.driver).Mark.count()),
        db.Mark.insert({ id: 1 }),
        db.batch((b) => [b.Mark.insert({ id: 2 }), b.Mark.insert({ id: 3 })]),
        db.transaction((tx) => tx.Mark.insert({ id: 4 })),
        db.sql`VACUUM`.execute(),
      ])
      await pause()
      holder.close()
      await work
      await db.Mark.insert({ id: 5 })
      await other.Mark.insert({ id: 6 })
      expect(await ids(other.Mark)).toEqual([1, 2, 3, 4, 5, 6])
    })

    test('gives up on a lock that stays, with nothing written', async () => {
      const { db, holder } = await locked('ROLLBACK; BEGIN IMMEDIATE')
      vi.useFakeTimers()
      const failed = failure(db.Mark.insert({}))
      await vi.advanceTimersByTimeAsync(11_000).finally(vi.useRealTimers)
      holder.close()
      expect([(await failed).code, await db.Mark.count()]).toEqual(['DATABASE_BUSY', 0])
    })
  },
)
