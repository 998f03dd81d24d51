import { gzipSync } from 'node:zlib'
import { judge, report } from '../measure.ts'
import { bundle, pageBundles } from '../page/workers.ts'

const kilobytes = (script: string): number => gzipSync(script, { level: 9 }).length / 1000

const hello = kilobytes(await bundle("export { default } from '../../examples/hello/worker.ts'"))
const bare = kilobytes(
  await bundle(
    "import { Hono } from 'hono'; export default new Hono().get('/', (c) => c.text('Hello'))",
  ),
)
report('Hello, kB minified and gzipped', { skep: [hello], 'bare Hono': [bare] })
judge('target, at most 15 kB', hello <= 15)

const pages = Object.fromEntries(
  (await pageBundles('d1')).map(([name, script]) => [name, [kilobytes(script)]]),
)
report('The page, kB minified and gzipped', pages)
judge('target, at most 45 kB', Number(pages.skep) <= 45)
