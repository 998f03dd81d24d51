import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { createApp } from 'skep'
import { node, serve } from 'skep/node'
import { redisStore } from 'skep/session/redis'
import { upstashStore } from 'skep/session/upstash'
import { sessionApp } from '../session/apps/app.ts'

// The clients are as they come: no error listeners, and their own queues and retries.
const stores = {
  redis: (url) => redisStore(createClient({ url })),
  ioredis: (url) => redisStore(new Redis(url)),
  upstash: (url) =>
    upstashStore(new Upstash({ url, token: 'bridge-token', enableTelemetry: false })),
}
const store = stores[process.env.STORE](process.env.BACKEND)

await serve(sessionApp({ store, timeout: 0.7 }, createApp(node({ root: import.meta.dirname }))))
