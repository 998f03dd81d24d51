import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'

/** Each contender's Worker, given `db`. */
const entries = {
  skep: `import { cloudflare, worker } from 'skep/cloudflare'; import { d1 } from 'skep/orm/d1'; import { page } from './skep.ts'
    export default worker(page(cloudflare(), d1(db)))`,
  'peer stack': `import { drizzle } from 'drizzle-orm/d1'; import { page } from './peers.ts'
    export default page(drizzle(db))`,
  'peers, prepared': `import { drizzle } from 'drizzle-orm/d1'; import { page } from './peers.ts'
    export default page(drizzle(db), { prepare: true })`,
  'by hand': `import { page } from './by-hand.ts'
    export default page((sql, values) => db.prepare(sql).bind(...values).raw())`,
}
const databases = {
  canned: "import { cannedD1 } from './data.ts'; const db = cannedD1(20)",
  d1: "import { env } from 'cloudflare:workers'; const db = env.DB",
}

/** What skep's page reads from its bundle. */
export const files = Object.fromEntries(
  ['conf/app.conf', 'views/list.tpl'].map((path) => [
    path,
    readFileSync(join(import.meta.dirname, path), 'utf8'),
  ]),
)

/** A Worker's code, bundled and minified as Wrangler does it. */
export async function bundle(contents: string): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    ...{ bundle: true, minify: true, write: false, format: 'esm', target: 'es2024' },
    conditions: ['workerd', 'worker', 'browser'],
    external: ['cloudflare:*', 'node:*'],
  })
  return outputFiles[0]?.text ?? ''
}

export async function pageBundles(
  database: keyof typeof databases,
): Promise<[name: string, script: string][]> {
  return Promise.all(
    Object.entries(entries).map(async ([name, entry]) => [
      name,
      await bundle(`${databases[database]}\n${entry}`),
    ]),
  )
}

/**
 * Serves a script on workerd, on a socket of its own that Miniflare's router does not stand in
 * front of.
 */
export async function startWorker(script: string) {
  const options = {
    cf: false,
    modules: [
      { type: 'ESModule' as const, path: 'main.js', contents: script },
      ...Object.entries(files).map(([path, contents]) => ({
        type: 'Text' as const,
        path,
        contents,
      })),
    ],
    compatibilityDate: '2026-12-01',
    d1Databases: ['DB'],
    unsafeDirectSockets: [{ port: 0 }],
  }
  const miniflare = new Miniflare(convertV4MiniflareOptions(options))
  return {
    miniflare,
    url: (await miniflare.unsafeGetDirectURL()).origin,
    stop: () => miniflare.dispose(),
  }
}
