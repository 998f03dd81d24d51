import { env } from 'cloudflare:workers'
import { cloudflare, worker } from 'skep/cloudflare'
import { d1 } from 'skep/orm/d1'
import { kvStore } from 'skep/session/kv'
import { r2Storage } from 'skep/storage/r2'
import { blog } from './app.ts'

const stores = { kv: () => kvStore(env.SESSIONS) }

export default worker(
  blog({ host: cloudflare(), driver: d1(env.DB), covers: r2Storage(env.COVERS), stores }),
)
