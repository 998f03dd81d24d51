import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { adoptedOnSqlite } from './suite/adopted-sqlite.ts'
import { migrations } from './suite/index.ts'
import { load } from './suite/load.ts'
import { randomLinks } from './suite/random-links.ts'

const client = createClient({ url: ':memory:' })

migrations(() => libsql(client), { runs: Number(process.env.MIGRATION_RUNS ?? 15), load })
adoptedOnSqlite(() => libsql(createClient({ url: ':memory:' })))
randomLinks(
  () => libsql(createClient({ url: ':memory:' })),
  Number(process.env.MIGRATION_RUNS ?? 100),
)
