import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { adoptedOnSqlite } from './suite/adopted-sqlite.ts'
import { migrations } from './suite/index.ts'
import { randomLinks } from './suite/random-links.ts'

migrations(() => d1(env.DB), { runs: 6 })
adoptedOnSqlite(() => d1(env.DB))
randomLinks(() => d1(env.DB), 8)
