import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, describe } from 'vitest'
import { findMysql, findPostgres } from '../../support/servers.ts'
import { costs } from './suite.ts'

/** A `measure` from a running total. */
const difference = (total) => async (work) => {
  const before = await total()
  await work()
  return (await total()) - before
}

const startPostgres = findPostgres()
const startMysql = findMysql()

describe.skipIf(!startPostgres)('PostgreSQL', () => {
  let server
  let client
  afterAll(() => client.end().then(server.stop))
  costs(async () => {
    server = await startPostgres({
      settings: ['max_parallel_workers_per_gather=0', 'autovacuum=off'],
    })
    client = await new pg.Client(server.url).connect()
    async function total() {
      await client.query('SELECT pg_stat_force_next_flush()')
      const { rows } = await client.query(
        "SELECT sum(pg_stat_get_tuples_returned(oid)) AS n FROM pg_class WHERE relnamespace = 'public'::regnamespace",
      )
      return Number(rows[0].n)
    }
    const analyze = (table) => client.query(`VACUUM ANALYZE ${table}`)
    return { driver: postgres(client), measure: difference(total), analyze }
  })
})

describe.skipIf(!startMysql)('MySQL', () => {
  let server
  let client
  afterAll(() => client.end().then(server.stop))
  costs(async () => {
    server = await startMysql()
    client = await createConnection(server.url)
    // Only MariaDB has the first, and only MySQL the second. Neither counts temporary tables.
    async function total() {
      const [[own]] = await client.query("SHOW SESSION STATUS LIKE 'Rows_read'")
      const [[engine]] = await client.query("SHOW GLOBAL STATUS LIKE 'Innodb_rows_read'")
      return Number((own ?? engine).Value)
    }
    const analyze = (table) => client.query(`ANALYZE TABLE ${table}`)
    return { driver: mysql(client), measure: difference(total), analyze, sortsByJoinedFields: true }
  })
})
