import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { redisCache } from 'skep/cache/redis'
import { redisCounters } from 'skep/limit/redis'
import { drivers } from '../../databases/apps/drivers.ts'
import { storesApp } from './app.ts'
import { onDriver, webBackends } from './backends.ts'

const onRedis = (client) => ({
  openCache: (prefix) => redisCache(client, { prefix }),
  openCounters: (prefix) => redisCounters(client, { prefix }),
})

const backends = {
  ...webBackends,
  redis: (url) => onRedis(createClient({ url })),
  ioredis: (url) => onRedis(new Redis(url)),
}
for (const [name, open] of Object.entries(drivers)) backends[name] = (url) => onDriver(open(url))

const { serve } = await ('Deno' in globalThis ? import('skep/deno') : import('skep/node'))
await serve(storesApp(backends, process.env.BACKENDS))
