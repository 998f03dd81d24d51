import { env } from 'cloudflare:workers'
import { createConnection } from 'mysql2/promise'
import pg from 'pg'
import { cloudflare, worker } from 'skep/cloudflare'
import { connect } from 'skep/orm'
import { mysql } from 'skep/orm/mysql'
import { postgres } from 'skep/orm/postgres'
import { r2Storage } from 'skep/storage/r2'
import { blog } from '../../../examples/blog/app.ts'
import { httpDrivers } from './http-drivers.ts'
import { sample, schema } from './specimen.ts'

const drivers = {
  ...httpDrivers,
  postgres: () => postgres(() => new pg.Client(env.HYPERDRIVE.connectionString).connect()),
  mysql: () =>
    mysql(() => {
      const { host, port, user, password, database } = env.HYPERDRIVE
      return createConnection({ host, port, user, password, database, disableEval: true })
    }),
}
const driver = drivers[env.APP_DB__DRIVER](env.DATABASE_URL)

const app = blog({ host: cloudflare(), driver, covers: r2Storage(env.COVERS) }).get(
  '/specimen',
  async (c) => {
    const db = connect(schema, driver)
    const insert = (on) => on.Specimen.insert(sample)
    const { id, ...row } = await db.Specimen.get(
      await (driver.begin ? db.transaction(insert) : insert(db)),
    )
    return c.json({
      ...row,
      big: `${row.big}n`,
      bytes: row.bytes instanceof Uint8Array && [...row.bytes],
    })
  },
)

export default worker(app)
