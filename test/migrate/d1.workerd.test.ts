import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { migrations } from './suite/index.ts'

migrations(() => d1(env.DB), { runs: 6 })
