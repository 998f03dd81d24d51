import { env } from 'cloudflare:workers'
import { Redis } from '@upstash/redis/cloudflare'
import { d1 } from 'skep/orm/d1'
import { durableStore } from 'skep/session/durable'
import { sqlStore } from 'skep/session/sql'
import { upstashStore } from 'skep/session/upstash'
import { storeApp } from './app.ts'

export { SessionObject } from 'skep/session/durable'

const upstash = () =>
  new Redis({ url: env.BACKEND, token: 'bridge-token', retry: false, enableTelemetry: false })
const stores = {
  d1: (table) => sqlStore(d1(env.DB), { table }),
  durable: (prefix) => durableStore(env.SESSIONS, { prefix }),
  upstash: (prefix) => upstashStore(upstash, { prefix }),
}

export default storeApp(stores[env.STORE])
