import { connect as connectPlanetscale } from '@planetscale/database'
import { createConnection } from 'mysql2/promise'
import { mysql } from 'skep/orm/mysql'
import { planetscale } from 'skep/orm/planetscale'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { batches } from '../orm/conformance/atomicity.ts'
import { search } from '../orm/conformance/search/suite.ts'
import { conformance } from '../orm/conformance/suite.ts'
import { values } from '../orm/conformance/values.ts'
import { useWorld } from '../orm/conformance/world.ts'
import { writes } from '../orm/conformance/writes.ts'
import { startPlanetscaleBridge } from '../support/bridges/planetscale.ts'
import { findMysql, mysqlPoolWith } from '../support/servers.ts'
import { drivers } from './apps/drivers.ts'
import { driverContract, keepsSessions } from './contract.ts'
import { deleteRules } from './delete-rules.ts'
import { socketBehaviour } from './sockets.ts'

// No result may depend on the zone of the process, or on how the server is set up.
process.env.TZ = 'America/St_Johns'
const charset = 'CHARACTER SET latin1 COLLATE latin1_german2_ci'
const settings = [
  "time_zone = '+05:45'",
  "lc_time_names = 'de_DE'",
  "lc_messages = 'de_DE'",
  "sql_mode = 'STRICT_TRANS_TABLES,ANSI_QUOTES,NO_BACKSLASH_ESCAPES,PIPES_AS_CONCAT,HIGH_NOT_PRECEDENCE,ONLY_FULL_GROUP_BY'",
].join(', ')

const start = findMysql()

describe.skipIf(!start)('MySQL', () => {
  let server
  let driver
  beforeAll(async () => {
    server = await start({ charset })
    driver = mysql(mysqlPoolWith(server.url, settings))
  })
  afterAll(() => driver.open().end().then(server.stop))

  function bridged(name, options) {
    let bridge
    beforeAll(async () => {
      bridge = await startPlanetscaleBridge(server.url, options)
    })
    afterAll(() => bridge.stop())
    return () => drivers[name](bridge.databaseUrl)
  }

  describe('through mysql2', () => {
    conformance(() => driver, { interactive: true })
    driverContract(() => driver)
    const single = async () => mysql(await createConnection(server.url))
    describe('over its socket', () => socketBehaviour(() => driver, single))
    describe('with foreign keys', () => deleteRules(() => driver))
  })

  describe('through PlanetScale 2, counting the rows that were altered', () => {
    const open = bridged('planetscale')
    conformance(open, { interactive: true })
    driverContract(open)
    keepsSessions(open)
  })

  describe('through PlanetScale 1, counting the rows that matched', () => {
    const open = bridged('planetscale1', { foundRows: true })
    describe('writes', () => {
      const world = useWorld(open)
      writes(world)
      batches(world)
    })
    describe('values', () => values(open))
    driverContract(open)
  })

  describe('through PlanetScale without foreign keys', () => {
    const open = bridged('planetscaleWithoutKeys', { foreignKeys: false })
    deleteRules(open)
    describe('search', () => search(open, true))
  })
})

test("refuses PlanetScale's single connection, whose session all requests would share", () => {
  expect(() => planetscale(connectPlanetscale({ url: 'http://a:b@127.0.0.1:1' }))).toThrow(
    'new Client',
  )
})
