import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { adminSuite } from './suite.ts'

adminSuite(() => d1(env.DB))
