import { expect, onTestFinished, test } from 'vitest'
import { bundle, startIsolates } from '../stores/workers.ts'

test('on Workers, separate requests share one round of checks on D1, KV and an object', async () => {
  const script = await bundle(`import { env } from 'cloudflare:workers'
    import { Hono } from 'hono'
    import { kvCache } from 'skep/cache/kv'
    import { health } from 'skep/health'
    import { durableCounters } from 'skep/limit/durable'
    import { d1 } from 'skep/orm/d1'
    import { kvStore } from 'skep/session/kv'
    export { CounterObject } from 'skep/limit/durable'
    let rounds = 0
    const checks = {
      database: d1(env.DB),
      sessions: kvStore(env.KV),
      cache: kvCache(env.KV),
      counters: durableCounters(env.COUNTERS),
      slow: () => scheduler.wait(100).then(() => ++rounds),
    }
    export default new Hono()
      .get('/health', health(checks, { timeout: 30, every: 60 }))
      .get('/rounds', (c) => c.json(rounds))`)
  const { urls, stop } = await startIsolates(['a'], script)
  onTestFinished(stop)
  const get = async (path) => (await fetch(urls[0] + path)).json()
  const answers = await Promise.all(Array.from({ length: 30 }, () => get('/health')))
  expect(answers).toEqual(Array(30).fill({ status: 'ok' }))
  expect(await get('/rounds')).toBe(1)
})
