// The runner on the drivers that speak HTTP, through local bridges.
import { createClient } from '@libsql/client/web'
import { neon as neonClient, neonConfig } from '@neondatabase/serverless'
import { Client } from '@planetscale/database'
import { defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { neon } from 'skep/orm/neon'
import { planetscale } from 'skep/orm/planetscale'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startProxy } from '../support/bridges/http.ts'
import { startNeonBridge } from '../support/bridges/neon.ts'
import { startPlanetscaleBridge } from '../support/bridges/planetscale.ts'
import { findMysql, findPostgres, findSqld } from '../support/servers.ts'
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
  randomChanges(open, 1)
})

describe.runIf(startPostgres)('Neon', () => {
  const open = behind(startPostgres, startNeonBridge, (url) => neon(neonClient(url)))
  running(open)
  randomChanges(open, 1)
})

describe.runIf(startMysql)('PlanetScale', () => {
  const open = behind(startMysql, startPlanetscaleBridge, (url, options) =>
    planetscale(new Client({ url }), options),
  )
  running(open)
  randomChanges(open, 1)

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
