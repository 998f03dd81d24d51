import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { adopting } from './suite/adopting.ts'
import { migrations } from './suite/index.ts'

migrations(() => d1(env.DB), { runs: 6 })
adopting(() => d1(env.DB))
