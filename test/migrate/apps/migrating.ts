// An app that migrates as it starts: `node migrating.ts FOLDER URL [SQL]`. It is killed at a
// statement that starts with SQL.
import { createClient } from '@libsql/client'
import { createPool } from 'mysql2/promise'
import pg from 'pg'
import { libsql } from '../../../adapters/database/libsql.ts'
import { mysql } from '../../../adapters/database/mysql.ts'
import { postgres } from '../../../adapters/database/postgres.ts'
import { filesAt } from '../../../adapters/server/files.ts'
import { migrate } from '../../../src/migrate/run/migrate.ts'
import { connect, defineSchema } from '../../../src/orm/index.ts'

const [folder, url, fatal] = process.argv.slice(2)
const driver = {
  file: () => libsql(createClient({ url })),
  postgres: () => postgres(new pg.Pool({ connectionString: url })),
  mysql: () => mysql(createPool(url)),
}[url.split(':')[0]]()

/**
 * Statement by statement, so that it dies after the one that matches has run and before that is
 * known.
 */
async function begin(client) {
  const transaction = await driver.begin(client)
  const execute = async (statement) => {
    const result = await transaction.execute(statement)
    if (statement.sql.startsWith(fatal)) process.kill(process.pid, 'SIGKILL')
    return result
  }
  return { ...transaction, execute }
}

const db = connect(defineSchema({}), fatal ? { ...driver, batch: undefined, begin } : driver)
console.log(JSON.stringify((await migrate(db, filesAt(folder))).names))
process.exit()
