import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { conformance } from './conformance/suite.ts'

conformance(() => d1(env.DB), { interactive: false })
