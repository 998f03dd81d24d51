// An empty database for each test, on each of the three dialects.
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { libsql } from 'skep/orm/libsql'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { onTestFinished } from 'vitest'
import { findMysql, findPostgres } from '../support/servers.ts'

// Each opener gives the database's URL, skep's driver, and `run`, which goes past skep.

async function openSqlite(_server, folder) {
  const url = `file:${join(folder, 'app.db')}`
  // The clients are made on demand, since a new one sees the tables as they are now.
  const withClient = async (work) => {
    const client = createClient({ url, intMode: 'string' })
    return work(client).finally(() => client.close())
  }
  const client = createClient({ url, intMode: 'bigint' })
  onTestFinished(() => client.close())
  const run = (sql) =>
    withClient(async (own) => (await own.execute(sql)).rows.map((row) => ({ ...row })))
  return { url, driver: libsql(client), run }
}

async function openPostgres(server) {
  const client = new pg.Client(server.url)
  await client.connect()
  onTestFinished(() => client.end())
  await client.query('DROP SCHEMA IF EXISTS public, drizzle CASCADE; CREATE SCHEMA public')
  const run = async (sql) => (await client.query(sql)).rows
  return { url: server.url, driver: postgres(client), run }
}

async function openMysql(server) {
  const name = new URL(server.url).pathname.slice(1)
  const own = await createConnection({ uri: server.url, supportBigNumbers: true })
  onTestFinished(() => own.end())
  await own.query(`DROP DATABASE ${name}`)
  await own.query(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`)
  await own.query(`USE ${name}`)
  await own.query("SET sql_mode = concat(@@sql_mode, ',ANSI_QUOTES')")
  const client = await createConnection(server.url)
  onTestFinished(() => client.end())
  const run = async (sql) => (await own.query(sql))[0]
  return { url: server.url, driver: mysql(client), run }
}

/** `start` is undefined where the server's program is missing. */
export const dialects = [
  { dialect: 'sqlite', start: async () => undefined, open: openSqlite },
  { dialect: 'postgres', start: findPostgres(), open: openPostgres },
  { dialect: 'mysql', start: findMysql(), open: openMysql },
]
