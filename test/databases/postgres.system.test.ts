import pg from 'pg'
import { postgres } from 'skep/orm/postgres'
import { afterAll, beforeAll, describe } from 'vitest'
import { conformance } from '../orm/conformance/suite.ts'
import { startNeonBridge } from '../support/bridges/neon.ts'
import { findPgbouncer, findPostgres } from '../support/servers.ts'
import { drivers } from './apps/drivers.ts'
import { driverContract, keepsSessions } from './contract.ts'
import { socketBehaviour } from './sockets.ts'

// No result may depend on the zone of the process, or on how the server is set up.
process.env.TZ = 'America/St_Johns'
const hostile = {
  init: ['--locale=C.utf8', '--locale-provider=icu', '--icu-locale=tr-TR'],
  settings: [
    'timezone=Asia/Kathmandu',
    'DateStyle=SQL,DMY',
    'bytea_output=escape',
    'standard_conforming_strings=off',
    'deadlock_timeout=100',
  ],
}

const start = findPostgres()
const startPgbouncer = findPgbouncer()

describe.skipIf(!start)('PostgreSQL', () => {
  let server
  let bridge
  let driver
  beforeAll(async () => {
    server = await start(hostile)
    bridge = await startNeonBridge(server.url)
    driver = drivers.postgres(server.url)
  })
  afterAll(async () => {
    await Promise.all([bridge.stop(), driver.open().end()])
    await server.stop()
  })

  describe('through pg', () => {
    conformance(() => driver, { interactive: true })
    driverContract(() => driver)
    const single = async () => postgres(await new pg.Client(server.url).connect())
    describe('over its socket', () => socketBehaviour(() => driver, single))
  })

  describe.skipIf(!startPgbouncer)('through PgBouncer in transaction mode', () => {
    let pooler
    let pooled
    beforeAll(async () => {
      pooler = await startPgbouncer(server.url)
      pooled = drivers.postgres(pooler.url)
    })
    afterAll(() => pooled.open().end().then(pooler.stop))
    conformance(() => pooled, { interactive: true })
    driverContract(() => pooled)
  })

  describe('through Neon', () => {
    const open = () => drivers.neon(bridge.databaseUrl)
    conformance(open, { interactive: false })
    driverContract(open)
    keepsSessions(open)
  })
})
