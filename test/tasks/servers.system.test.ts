import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, describe, expect, test } from 'vitest'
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
  test.skipIf(!backends.postgres)('on PostgreSQL, with no statistics', async () => {
    const client = await new pg.Client((await backends.postgres()).url).connect()
    cleanups.push(() => client.end())
    const measure = difference(() => postgresRowsRead(client))
    await checkRowsRead({ driver: postgres(client), measure })
  })

  test.skipIf(!backends.mysql)('on MySQL', async () => {
    const client = await createConnection((await backends.mysql()).url)
    cleanups.push(() => client.end())
    const measure = difference(() => mysqlRowsRead(client))
    await checkRowsRead({ driver: mysql(client), measure })
  })
})
