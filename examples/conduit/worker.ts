import { env } from 'cloudflare:workers'
import { cloudflare, worker } from 'skep/cloudflare'
import { d1 } from 'skep/orm/d1'
import { conduit } from './app.ts'

export default worker(conduit({ host: cloudflare(), driver: d1(env.DB) }))
