import { build } from 'esbuild'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { onTestFinished } from 'vitest'

/** A Worker's source as one script, on the built package. */
export async function bundle(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    format: 'esm',
    external: ['cloudflare:*', 'node:*'],
  })
  return outputFiles[0].text
}

/** Isolates of one script on the same bindings, which is what instances are on Workers. */
export async function startIsolates(names, script, { className = 'CounterObject', bindings } = {}) {
  const workers = names.map((name) => ({
    name,
    script,
    modules: true,
    compatibilityDate: '2026-12-01',
    bindings,
    d1Databases: ['DB'],
    kvNamespaces: ['KV'],
    durableObjects: { COUNTERS: { className, useSQLite: true, scriptName: names[0] } },
    unsafeDirectSockets: [{ port: 0 }],
  }))
  const miniflare = new Miniflare(convertV4MiniflareOptions({ cf: false, workers }))
  const urls = await Promise.all(names.map((name) => miniflare.unsafeGetDirectURL(name)))
  return { miniflare, urls: urls.map(({ origin }) => origin), stop: () => miniflare.dispose() }
}

/** Counter objects for one test. `storageOf` gives an object's storage, after putting `entries`. */
export async function startOpenCounters() {
  const script = await bundle(`import { CounterObject } from 'skep/limit/durable'
    export class Open extends CounterObject {
      constructor(state) {
        super(state)
        this.storage = state.storage
      }
      async fetch(request) {
        if (request.method !== 'PUT') return super.fetch(request)
        await this.storage.put(await request.json())
        const entries = Object.fromEntries(await this.storage.list())
        return Response.json({ entries, alarm: await this.storage.getAlarm() })
      }
    }
    export default {}`)
  const { miniflare, stop } = await startIsolates(['a'], script, { className: 'Open' })
  onTestFinished(stop)
  const namespace = await miniflare.getDurableObjectNamespace('COUNTERS')
  async function storageOf(name, entries = {}) {
    const stub = namespace.get(namespace.idFromName(name))
    const init = { method: 'PUT', body: JSON.stringify(entries) }
    return (await stub.fetch('https://store.invalid/', init)).json()
  }
  return { miniflare, namespace, storageOf }
}
