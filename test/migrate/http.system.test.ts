// The runner on the drivers that speak HTTP, through local bridges.
import { createClient } from '@libsql/client/web'
import { neon as neonClient, neonConfig } from '@neondatabase/serverless'
import { Client } from '@planetscale/database'
import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { neon } from 'skep/orm/neon'
import { planetscale } from 'skep/orm/planetscale'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startProxy } from '../support/bridges/http.ts'
import { startNeonBridge } from '../support/bridges/neon.ts'
import { startPlanetscaleBridge } from '../support/bridges/planetscale.ts'
import { findMysql, findPostgres, findSqld } from '../support/servers.ts'
import { adopted } from './suite/adopted.ts'
import { adoptedOnSqlite } from './suite/adopted-sqlite.ts'
import { appOn, failure } from './suite/app.ts'
import { randomChanges } from './suite/random-changes.ts'
import { running } from './suite/running.ts'

neonConfig.fetchEndpoint = (host, port) => `http://${host}:${port}/sql`

const startSqld = findSqld()
const startPostgres = findPostgres()
const startMysql = findMysql()

function behind(startServer, startBridge, makeDriver) {
  const running = {}
  beforeAll(async () => {
    running.server = await startServer()
    running.bridge = await startBridge(running.server.url)
  })
  afterAll(() => running.bridge.stop().finally(running.server.stop))
  return (options?) => makeDriver(running.bridge.databaseUrl, options)
}

describe.runIf(startSqld)('libSQL over HTTP', () => {
  const open = behind(startSqld, startProxy, (url) => libsql(createClient({ url })))
  running(open)
  adoptedOnSqlite(open)
  randomChanges(open, 1)
})

describe.runIf(startPostgres)('Neon', () => {
  const open = behind(startPostgres, startNeonBridge, (url) => neon(neonClient(url)))
  running(open)
  adopted(open)
  randomChanges(open, 1)
})

describe.runIf(startMysql)('PlanetScale', () => {
  const open = behind(startMysql, startPlanetscaleBridge, (url, options) =>
    planetscale(new Client({ url }), options),
  )
  running(open)
  // Random schemas have cycles of cascades, which the server behind the bridge can run.
  randomChanges(() => ({ ...open(), cascadeCycles: undefined }), 1)

  const link = (target, onDelete, reverse = 'children') =>
    f.foreignKey(target, { reverse, onDelete }).nullable()

  test('a cycle of cascades is refused by name, before anything is made', async () => {
    const thread = (onDelete) =>
      defineSchema({ Comment: { id: f.id(), parent: link('Comment', onDelete) } })
    const app = await appOn(open())
    expect(await failure(syncdb(connect(thread('cascade'), open())))).toMatchObject({
      code: 'SYNCDB_REFUSED',
      message: expect.stringContaining('comment.parent_id to comment'),
    })
    await app.refuses(thread('cascade'), 'comment.parent_id to comment')
    await app.reach(thread('setNull'))
    await app.refuses(thread('cascade'), 'comment.parent_id to comment')
  })

  test('a cycle is found across migrations, and turning a cascade round is none', async () => {
    const pair = (fromA, fromB) =>
      defineSchema({
        A: { id: f.id(), b: link('B', fromA) },
        B: { id: f.id(), a: link('A', fromB) },
      })
    const app = await appOn(open())
    await app.reach(pair('cascade', 'restrict'))
    await app.refuses(pair('cascade', 'cascade'), 'a.b_id to b, b.a_id to a')
    await app.reach(pair('restrict', 'cascade'))
  })

  test('a foreign key is found under the name that a deploy request gave it', async () => {
    const tree = (onDelete) =>
      defineSchema({ Tree: { id: f.id() }, Leaf: { id: f.id(), tree: link('Tree', onDelete) } })
    const app = await appOn(open())
    await app.reach(tree('restrict'))
    await app.run(
      'ALTER TABLE leaf DROP FOREIGN KEY leaf_tree_id_fkey',
      'ALTER TABLE leaf ADD CONSTRAINT leaf_tree_id_fkey_5vtaqz7 FOREIGN KEY (tree_id) REFERENCES tree (id)',
    )
    await app.make(tree('cascade'))
    expect((await app.migrate({ dryRun: true })).sql).toContain(
      'DROP FOREIGN KEY `leaf_tree_id_fkey_5vtaqz7`',
    )
    await app.migrate()
    expect((await app.shape()).leaf.keys).toEqual([expect.stringContaining('"onDelete":"CASCADE"')])
  })

  test('without foreign keys, only files that have none are applied', async () => {
    const tree = (name) =>
      defineSchema({
        Node: { id: f.id(), [name]: f.foreignKey('Node', { reverse: 'nodes' }).nullable() },
      })
    const keyed = await appOn(open({ foreignKeys: false }))
    expect((await failure(keyed.reach(tree('up')))).message).toContain('--no-foreign-keys')
    expect(await keyed.shape()).toEqual({})
    const app = await appOn(open({ foreignKeys: false }), { foreignKeys: false })
    await (await app.reach(tree('up'))).Node.insertMany([{ id: 1 }, { id: 2, upId: 1 }])
    const db = await app.reach(tree('parent'), { renames: ['node.up=parent'] })
    expect([
      await db.Node.orderBy('id').valuesFlat('parentId'),
      (await app.shape()).node.keys,
    ]).toEqual([[null, 1], []])
  })
})
