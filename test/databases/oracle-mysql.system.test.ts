// The other MySQL tests run on MariaDB, whose planner and JSON functions differ from Oracle's.
import { mysql } from 'skep/orm/mysql'
import { afterAll, beforeAll, describe } from 'vitest'
import { conformance } from '../orm/conformance/suite.ts'
import { findOracleMysql, mysqlPoolWith } from '../support/servers.ts'
import { driverContract } from './contract.ts'

const start = findOracleMysql()

describe.skipIf(!start)("Oracle's MySQL", () => {
  let server
  let driver
  beforeAll(async () => {
    server = await start({ charset: 'CHARACTER SET latin1' })
    driver = mysql(mysqlPoolWith(server.url, "time_zone = '+05:45'"))
  })
  afterAll(() => driver.open().end().then(server.stop))

  conformance(() => driver, { interactive: true })
  driverContract(() => driver)
})
