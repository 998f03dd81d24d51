import { defineSchema, f } from 'skep/orm'
import { mysql } from 'skep/orm/mysql'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { findMysql, mysqlPoolWith } from '../support/servers.ts'
import { adoptedOnMysql } from './suite/adopted-mysql.ts'
import { appOn } from './suite/app.ts'
import { migrations } from './suite/index.ts'
import { load } from './suite/load.ts'

const start = findMysql()

describe.runIf(start)('MySQL', () => {
  let server
  let pool
  beforeAll(async () => {
    server = await start()
    // Without a strict mode the server cuts what does not fit, so only the migration's own checks
    // can refuse it.
    pool = mysqlPoolWith(server.url, "sql_mode = ''")
  })
  afterAll(() => pool.end().finally(server.stop))

  migrations(() => mysql(pool), { runs: Number(process.env.MIGRATION_RUNS ?? 5), load })
  test('foreign keys that are turned on later are checked first, and then made', async () => {
    const settings = { foreignKeys: false }
    const app = await appOn(mysql(pool), settings)
    const tree = defineSchema({
      Twig: { id: f.id(), up: f.foreignKey('Twig', { reverse: 'twigs' }) },
    })
    await (await app.reach(tree)).Twig.insert({ upId: 9 })
    settings.foreignKeys = true
    await app.refuses(tree, 'no key of twig')
    await app.run('UPDATE twig SET up_id = id')
    await app.reach(tree)
    expect((await app.shape()).twig.keys).toHaveLength(1)
  })

  adoptedOnMysql(
    () => mysql(pool),
    () => server.url,
  )
})
