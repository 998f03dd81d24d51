import pg from 'pg'
import { postgres } from 'skep/orm/postgres'
import { afterAll, beforeAll, describe } from 'vitest'
import { findPostgres } from '../support/servers.ts'
import { adoptedOnPostgres } from './suite/adopted-postgres.ts'
import { migrations } from './suite/index.ts'
import { load } from './suite/load.ts'

const start = findPostgres()

describe.runIf(start)('PostgreSQL', () => {
  let server
  let pool
  beforeAll(async () => {
    server = await start({ settings: ['timezone=Asia/Tokyo', 'datestyle=ISO,DMY'] })
    pool = new pg.Pool({ connectionString: server.url })
  })
  afterAll(() => pool.end().finally(server.stop))

  migrations(() => postgres(pool), { runs: Number(process.env.MIGRATION_RUNS ?? 6), load })
  adoptedOnPostgres(() => postgres(pool))
})
