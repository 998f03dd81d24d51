// The fixture was written by the first release, and is never made again: what users stored then
// must still open.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { build } from 'esbuild'
import { Hono } from 'hono'
import { Redis } from 'ioredis'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { auth, authModels, verifyPassword } from 'skep/auth'
import { node } from 'skep/node'
import { database, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { cookieStore, sessionManager, sessions } from 'skep/session'
import { durableStore } from 'skep/session/durable'
import { fileStore } from 'skep/session/file'
import { kvStore } from 'skep/session/kv'
import { redisStore } from 'skep/session/redis'
import { sqlStore } from 'skep/session/sql'
import { freshDatabase } from 'skep/testing'
import { expect, onTestFinished, test } from 'vitest'
import { findRedis } from '../support/servers.ts'

const { password, cookie, record, durable, sql } = JSON.parse(
  readFileSync('test/formats/fixtures/sessions-1.json', 'utf8'),
)
const maxAge = 99 * 365 * 86_400
const startRedis = findRedis()

async function expectWhole(store, token) {
  const session = await sessionManager({ store, maxAge }).open(token)
  expect([session.userId, session.takeFlashes()]).toEqual([
    '7',
    [{ kind: 'success', message: 'Saved.' }],
  ])
  expect(Object.fromEntries(session.keys().map((key) => [key, session.get(key)]))).toEqual({
    text: 'é🐝',
    'odd "key"': [1, null, { $: true }],
    big: 2n ** 64n,
    at: new Date(0),
    bytes: Uint8Array.of(0, 255),
    map: new Map([[1, new Set([-0])]]),
    'skep.auth': expect.any(String),
  })
  await session.save()
}

test('a cookie of format 1 opens', () =>
  expectWhole(cookieStore({ secrets: [cookie.secret] }), cookie.token))

test('a session file of format 1 opens', async () => {
  const root = mkdtempSync(join(tmpdir(), 'skep-format-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  mkdirSync(join(root, record.handle))
  writeFileSync(join(root, record.handle, 'first.json'), record.text)
  writeFileSync(join(root, record.handle, 'first.head'), '')
  await expectWhole(fileStore(root), record.token)
})

test('a session table of format 1 opens', async () => {
  const client = createClient({ url: ':memory:' })
  await client.batch([
    ...sql.tables,
    { sql: 'INSERT INTO skep_session VALUES (?, ?, ?, ?, ?, ?, ?)', args: Object.values(sql.row) },
  ])
  await expectWhole(sqlStore(libsql(client)), sql.token)
})

test('a KV record of format 1 opens', async () => {
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      cf: false,
      modules: true,
      script: 'export default {}',
      kvNamespaces: ['KV'],
    }),
  )
  onTestFinished(() => miniflare.dispose())
  const namespace = await miniflare.getKVNamespace('KV')
  await namespace.put(`session:${record.handle}`, record.text)
  await expectWhole(kvStore(namespace), record.token)
})

test('a Durable Object of format 1 opens', async () => {
  const contents = `import { SessionObject } from 'skep/session/durable'
    export class Filled extends SessionObject {
      constructor(state, { SESSIONS, durable, row }) {
        if (state.id.equals(SESSIONS.idFromName(durable.object))) {
          state.storage.sql.exec(durable.table)
          state.storage.sql.exec('INSERT OR IGNORE INTO session VALUES (?, ?, ?, ?, ?)', ...row)
        }
        super(state)
      }
    }
    export default {}`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    format: 'esm',
  })
  const { userId, createdAt, expiresAt } = JSON.parse(record.text)
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      cf: false,
      modules: true,
      script: outputFiles[0].text,
      bindings: { durable, row: [record.handle, userId, createdAt, expiresAt, record.text] },
      durableObjects: { SESSIONS: { className: 'Filled', useSQLite: true } },
    }),
  )
  onTestFinished(() => miniflare.dispose())
  const store = durableStore(await miniflare.getDurableObjectNamespace('SESSIONS'))
  await expectWhole(store, record.token)
  expect((await store.list({ userId, limit: 2 })).sessions).toMatchObject([
    { handle: record.handle },
  ])
})

test.runIf(startRedis)('a Redis record of format 1 opens', async () => {
  const server = await startRedis()
  const client = new Redis(server.url)
  onTestFinished(() => client.disconnect() ?? server.stop())
  await client.set(`session:${record.handle}`, record.text)
  await expectWhole(redisStore(client), record.token)
})

test('a password hash of format 1 verifies, and the login that was made with it still holds', async () => {
  expect(await verifyPassword(node(), password.text, password.hash)).toBe(true)
  const schema = defineSchema({
    ...authModels,
    User: { id: f.id(), name: f.string().unique(), hash: f.string().hidden() },
  })
  const driver = libsql(createClient({ url: ':memory:' }))
  await (await freshDatabase(schema, driver)).User.insert({
    id: 7,
    name: 'Zoë',
    hash: password.hash,
  })
  const app = new Hono()
    .use(
      database(schema, driver),
      sessions({ store: cookieStore({ secrets: [cookie.secret] }), maxAge }),
    )
    .use(auth(schema, { model: 'User', username: 'name', passwordHash: 'hash' }))
    .get('/', async (c) => c.json(await c.var.auth.guardApi()))
  expect(
    await (await app.request('/', { headers: { cookie: `session=${cookie.token}` } })).json(),
  ).toEqual({
    id: 7,
    name: 'Zoë',
  })
})
