import { mysql } from 'skep/orm/mysql'
import { afterAll, beforeAll, describe } from 'vitest'
import { findMysql, mysqlPoolWith } from '../support/servers.ts'
import { adoptedOnMysql } from './suite/adopted-mysql.ts'
import { migrations } from './suite/index.ts'
import { load } from './suite/load.ts'

const start = findMysql()

describe.runIf(start)('MySQL', () => {
  let server
  let pool
  beforeAll(async () => {
    server = await start()
    // Without a strict mode the server cuts what does not fit, so only the migration's own checks can refuse it.
    pool = mysqlPoolWith(server.url, "sql_mode = ''")
  })
  afterAll(() => pool.end().finally(server.stop))

  migrations(() => mysql(pool), { runs: Number(process.env.MIGRATION_RUNS ?? 5), load })
  adoptedOnMysql(
    () => mysql(pool),
    () => server.url,
  )
})
