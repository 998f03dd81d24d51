/**
 * Adds what Miniflare's KV lacks: one write a second for a key, and reads (misses too) that go
 * stale when `lag` is on.
 */
export function strict(namespace) {
  const written = new Map()
  const cache = new Map()
  const limited =
    (name, verb) =>
    (key, ...rest) => {
      if (Date.now() - (written.get(key) ?? 0) < 1000) {
        kv.refusals++
        return Promise.reject(new Error(`KV ${verb} failed: 429 Too Many Requests`))
      }
      written.set(key, Date.now())
      return namespace[name](key, ...rest)
    }
  const kv = {
    refusals: 0,
    lag: false,
    put: limited('put', 'PUT'),
    delete: limited('delete', 'DELETE'),
    list: (options) => namespace.list({ ...options, limit: 5 }),
    async get(key) {
      if (!kv.lag || !cache.has(key)) cache.set(key, await namespace.get(key))
      return cache.get(key)
    },
  }
  return kv
}
