import { createPool } from 'mysql2/promise'
import { Pool } from 'pg'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, beforeAll, describe } from 'vitest'
import { findMysql, findPostgres } from '../support/servers.ts'
import { deletes } from './deletes.ts'
import { forms } from './forms.ts'

for (const [name, start, poolFor, driverFor] of [
  ['PostgreSQL', findPostgres(), (url) => new Pool({ connectionString: url }), postgres],
  ['MySQL', findMysql(), (url) => createPool(url), mysql],
]) {
  describe.skipIf(!start)(name, () => {
    let server
    let pool
    beforeAll(async () => {
      server = await start()
      // A connection that is still closing when its server stops reports that here.
      pool = poolFor(server.url).on('error', () => {})
    })
    afterAll(async () => {
      await pool?.end()
      await server?.stop()
    })
    // The guards are what differs here, since these databases lock rows and not the whole file.
    for (const part of [forms, deletes]) part(() => driverFor(pool))
  })
}
