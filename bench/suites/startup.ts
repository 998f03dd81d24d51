// Miniflare has started an isolate by the time it is ready, so a Worker loader makes the new ones
// here.
import assert from 'node:assert/strict'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { alternate, report } from '../measure.ts'
import { files, pageBundles } from '../page/workers.ts'

const script = `export default {
  async fetch(request, env) {
    const { name, id, path, cookie } = await request.json()
    // A comment that differs each time keeps the engine from reusing compiled code.
    const code = { compatibilityDate: '2026-12-01', mainModule: 'main.js', modules: { ...env.FILES, 'main.js': env.SCRIPTS[name] + '//' + id } }
    const isolate = env.LOADER.get(id, () => ({ ...code, globalOutbound: null }))
    return isolate.getEntrypoint().fetch('http://localhost' + path, { headers: { cookie } })
  },
}`

const scripts = Object.fromEntries(await pageBundles('canned'))
// skep reads config and templates through this module, which the others do not load.
scripts['peers + node:fs'] = `import 'node:fs';${scripts['peer stack']}`
const options = {
  cf: false,
  modules: true,
  script,
  compatibilityDate: '2026-12-01',
  bindings: {
    SCRIPTS: scripts,
    FILES: Object.fromEntries(Object.entries(files).map(([path, text]) => [path, { text }])),
  },
  workerLoaders: { LOADER: {} },
}
const miniflare = new Miniflare(convertV4MiniflareOptions(options))
const url = await miniflare.ready
const inNewIsolate = (name: string, path: string, cookie = '') =>
  fetch(url, {
    method: 'POST',
    body: JSON.stringify({ name, id: crypto.randomUUID(), path, cookie }),
  })

const measures: Record<string, () => Promise<number>> = {}
for (const name of Object.keys(scripts)) {
  const cookie = (await inNewIsolate(name, '/login')).headers
    .getSetCookie()
    .map((line) => line.split(';')[0])
    .join('; ')
  measures[name] = async () => {
    const started = performance.now()
    assert.match(await (await inNewIsolate(name, '/?views=1&page=1', cookie)).text(), /Hello Ada/)
    return performance.now() - started
  }
}
report("The page as a new isolate's first response, ms", await alternate(61, measures), {
  peers: ['peer stack'],
  atMost: 1,
})
await miniflare.dispose()
