import { env } from 'cloudflare:workers'
import { durableCounters } from 'skep/limit/durable'
import { d1 } from 'skep/orm/d1'
import { storesApp } from './app.ts'
import { onDriver, webBackends } from './backends.ts'

export { CounterObject } from 'skep/limit/durable'

const backends = {
  ...webBackends,
  d1: () => onDriver(d1(env.DB)),
  durable: () => ({ openCounters: (prefix) => durableCounters(env.COUNTERS, { prefix }) }),
}

export default storesApp(backends, env.BACKENDS)
