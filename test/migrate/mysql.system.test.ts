import { createPool } from 'mysql2/promise'
import { mysql } from 'skep/orm/mysql'
import { afterAll, beforeAll, describe } from 'vitest'
import { findMariadb } from '../support/servers.ts'
import { migrations } from './suite/index.ts'
import { load } from './suite/load.ts'

const start = findMariadb()

describe.runIf(start)('MariaDB', () => {
  let server
  let pool
  beforeAll(async () => {
    // Without a strict mode the server cuts what does not fit, so only the migration's own checks can refuse it.
    server = await start({
      settings: ['--sql-mode='],
    })
    pool = createPool(server.url)
  })
  afterAll(() => pool.end().finally(server.stop))

  migrations(() => mysql(pool), { runs: Number(process.env.MIGRATION_RUNS ?? 5), load })
})
