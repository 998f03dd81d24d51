import { Hono } from 'hono'
import { cachePages, createCache } from 'skep/cache'
import { rateLimit } from 'skep/limit'
import { cacheStoreChecks, counterStoreChecks } from 'skep/testing'

/** Gives true, false or the failure for each check. One at a time, to spare a small pool. */
async function outcomesOf(checks) {
  const outcomes = []
  for (const { name, run } of checks) {
    outcomes.push(await run().catch((error) => `${name}: ${error.stack}`))
  }
  return outcomes
}

async function slowRandomText() {
  await new Promise((resolve) => setTimeout(resolve, 50))
  return crypto.randomUUID()
}

function appOn({ openCache, openCounters }) {
  const app = new Hono()
  const timeout = 60
  const key = (c) => c.req.query('key')
  const limit = { max: 10, per: '1h', key, timeout, onOutage: 'refuse' }
  app.get('/limit/checks', async (c) => c.json(await outcomesOf(counterStoreChecks(openCounters))))
  app.get('/limited', rateLimit({ ...limit, store: openCounters('app_limit') }), (c) =>
    c.text('ok'),
  )
  if (!openCache) return app

  const store = openCache('app_cache')
  const cache = createCache(store, { timeout })
  const options = { ttl: '1h', tags: ['posts'] }
  return app
    .get('/cache/checks', async (c) => c.json(await outcomesOf(cacheStoreChecks(openCache))))
    .get('/value', async (c) => c.text(await cache.getOrSet(key(c), options, slowRandomText)))
    .get('/page', cachePages({ store, timeout, ...options }), async (c) =>
      c.html(await slowRandomText()),
    )
    .get('/invalidate', async (c) => c.json(await cache.invalidate('posts')))
}

/** The same routes for each backend, under its name. */
export function storesApp(backends, urls) {
  const app = new Hono()
  for (const [name, url] of Object.entries(JSON.parse(urls))) {
    app.route(`/${name}`, appOn(backends[name](url)))
  }
  return app
}
