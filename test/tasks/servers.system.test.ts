import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, describe, expect, test } from 'vitest'
import { finishedFor } from '../../src/tasks/table/positions.ts'
import { drivers } from '../databases/apps/drivers.ts'
import { urlOf, useBackends } from '../databases/backends.ts'
import { difference, mysqlRowsRead, postgresRowsRead } from '../support/rows-read.ts'
import { launch } from '../support/runtimes.ts'
import { findMysql } from '../support/servers.ts'
import { checkRowsRead } from './cost.ts'
import { cases, taskSuite } from './suite/index.ts'

const backends = useBackends()
// These are closed before their servers stop, since hooks run in reverse.
const cleanups = []
afterAll(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup()
})

if (process.env.MYSQL_URL) {
  const database = await findMysql()()
  cleanups.push(database.stop)
  backends.mysql = () => database
}

for (const [name, start] of Object.entries(backends)) {
  describe.skipIf(!start)(name, () => {
    taskSuite(test, async () => {
      const driver = drivers[name](urlOf(await start()))
      if (name === 'postgres' || name === 'mysql') cleanups.push(() => driver.open().end())
      return driver
    })
  })
}

test('the suite passes on Deno', async () => {
  const deno = launch('deno', 'test/tasks/apps/suite.ts')
  expect([await deno.exited, deno.output()]).toEqual([0, `${Object.keys(cases).length} passed\n`])
})

describe('an idle poll and a claim read few rows, however many wait', () => {
  /** Statistics are often from before a burst, when the table held only finished tasks. */
  async function analyzeFinished(db) {
    const now = new Date()
    const row = { name: 'old', status: 'done', attempts: 1, runAt: now, createdAt: now, version: 1 }
    const finished = Array.from({ length: 2000 }, (_, n) => ({ ...row, ...finishedFor(1e8 + n) }))
    await db.SkepTask.insertMany(finished)
    await db.sql`ANALYZE skep_task`.execute()
  }

  test.skipIf(!backends.postgres).each([
    ['no', undefined],
    ['stale', analyzeFinished],
  ])('on PostgreSQL, with %s statistics', async (_, prepare) => {
    const client = await new pg.Client((await backends.postgres()).url).connect()
    cleanups.push(() => client.end())
    const measure = difference(() => postgresRowsRead(client))
    await checkRowsRead({ driver: postgres(client), measure, prepare })
  })

  test.skipIf(!backends.mysql)('on MySQL', async () => {
    const client = await createConnection((await backends.mysql()).url)
    cleanups.push(() => client.end())
    const measure = difference(() => mysqlRowsRead(client))
    await checkRowsRead({ driver: mysql(client), measure })
  })
})
