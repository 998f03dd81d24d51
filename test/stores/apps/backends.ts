import { Redis as Upstash } from '@upstash/redis/cloudflare'
import { memoryCache } from 'skep/cache'
import { sqlCache } from 'skep/cache/sql'
import { upstashCache } from 'skep/cache/upstash'
import { memoryCounters } from 'skep/limit'
import { sqlCounters } from 'skep/limit/sql'
import { upstashCounters } from 'skep/limit/upstash'

export const onDriver = (driver) => ({
  openCache: (table) => sqlCache(driver, { table }),
  openCounters: (table) => sqlCounters(driver, { table }),
})

export const upstashClient = (url) =>
  new Upstash({ url, token: 'bridge-token', retry: false, enableTelemetry: false })

/** The stores that run on every runtime, each from its backend's address. */
export const webBackends = {
  memory: () => ({ openCache: () => memoryCache(), openCounters: () => memoryCounters() }),
  upstash: (url) => ({
    openCache: (prefix) => upstashCache(() => upstashClient(url), { prefix }),
    openCounters: (prefix) => upstashCounters(() => upstashClient(url), { prefix }),
  }),
}
