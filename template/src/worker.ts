import { env } from 'cloudflare:workers'
import { cloudflare, worker } from 'skep/cloudflare'
import { d1 } from 'skep/orm/d1'
import makeApp from './app.ts'

export default worker(makeApp({ host: cloudflare(), driver: d1(env.DB) }))
