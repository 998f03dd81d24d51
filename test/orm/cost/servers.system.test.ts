import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { afterAll, describe } from 'vitest'
import { difference, mysqlRowsRead, postgresRowsRead } from '../../support/rows-read.ts'
import { findMysql, findPostgres } from '../../support/servers.ts'
import { costs } from './suite.ts'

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
    const total = () => postgresRowsRead(client)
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
    const total = () => mysqlRowsRead(client)
    const analyze = (table) => client.query(`ANALYZE TABLE ${table}`)
    return { driver: mysql(client), measure: difference(total), analyze, sortsByJoinedFields: true }
  })
})
