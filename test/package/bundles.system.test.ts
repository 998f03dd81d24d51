import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { expect, test } from 'vitest'

/** The benchmarks have a package of their own, which is not installed for the tests. */
const ownPackage = {
  name: 'skep',
  setup: ({ onResolve, resolve }) =>
    onResolve({ filter: /^skep(?:\/|$)/ }, ({ path, kind, importer }) =>
      importer.includes('bench') ? resolve(path, { kind, resolveDir: process.cwd() }) : undefined,
    ),
}

async function bundle(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    ...{
      bundle: true,
      minify: true,
      write: false,
      metafile: true,
      format: 'esm',
      target: 'es2024',
      plugins: [ownPackage],
    },
    external: ['cloudflare:*', 'node:*'],
  })
  const shipped = Object.entries(Object.values(metafile.outputs)[0].inputs).filter(
    ([, { bytesInOutput }]) => bytesInOutput > 0,
  )
  const parts = new Set(shipped.flatMap(([path]) => /^dist\/src\/(\w+)/.exec(path)?.[1] ?? []))
  return { kB: gzipSync(outputFiles[0].text, { level: 9 }).length / 1000, parts: [...parts].sort() }
}

// The budgets are today's sizes, rounded up, so that growth is a decision. docs/performance.md has
// the figures.
test.each([
  [
    'hello',
    "export { default } from './examples/hello/worker.ts'",
    25,
    ['app', 'base', 'config', 'log'],
  ],
  [
    'the page',
    `import { env } from 'cloudflare:workers'; import { cloudflare, worker } from 'skep/cloudflare'; import { d1 } from 'skep/orm/d1'
    import { page } from './bench/page/skep.ts'; export default worker(page(cloudflare(), d1(env.DB)))`,
    136,
    ['app', 'base', 'bind', 'config', 'log', 'orm', 'session', 'stores', 'view'],
  ],
  [
    'sessions alone',
    "export { cookieStore, sessions } from 'skep/session'",
    11,
    ['base', 'log', 'session', 'stores'],
  ],
  [
    'the cache alone',
    "export { createCache, memoryCache } from 'skep/cache'",
    8,
    ['base', 'cache', 'config', 'log', 'stores'],
  ],
  [
    'rate limits alone',
    "export { memoryCounters, rateLimit } from 'skep/limit'",
    7,
    ['base', 'config', 'limit', 'log', 'stores'],
  ],
  [
    'mail without its task',
    "export { mail } from 'skep/mail'",
    11,
    ['base', 'config', 'log', 'mail', 'stores', 'view'],
  ],
  [
    'the health route',
    "export { health } from 'skep/health'",
    5,
    ['base', 'config', 'health', 'log', 'stores'],
  ],
  ['tracing', "export { tracing } from 'skep/trace'", 5, ['base', 'log', 'tasks', 'trace']],
])(
  '%s keeps to its budget, and ships only the parts that it uses',
  async (_, entry, budget, expected) => {
    const { kB, parts } = await bundle(entry)
    expect(parts).toEqual(expected)
    expect(kB).toBeLessThanOrEqual(budget)
  },
)
