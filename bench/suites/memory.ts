// 200,000 requests over a socket, each with a URL, a log field and a query shape that no earlier
// one had.
import assert from 'node:assert/strict'
import autocannon from 'autocannon'
import { createApp } from 'skep'
import { routeFor, t } from 'skep/bind'
import { jsonSink } from 'skep/log'
import { node, serve } from 'skep/node'
import { database } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { memoryStore, sessions } from 'skep/session'
import { createViews } from 'skep/view'
import { judge } from '../measure.ts'
import { cannedD1 } from '../page/data.ts'
import { schema } from '../page/skep.ts'

const views = createViews({ list: '{{range .}}<p>{{.title}}</p>{{end}}' })
const app = createApp(node({ env: {} }), { log: { sinks: [jsonSink({ write: () => {} })] } })
  .use(database(schema, d1(cannedD1(5))))
  .use(sessions({ store: memoryStore() }))

app.get(
  '/:n/*',
  routeFor(app)({ params: { n: t.int() } }, async ({ n }, c) => {
    // The digits of n in base 4 choose nine lookups, which makes 262,144 shapes.
    let posts = c.var.db.Post.related('author')
    for (const digit of n.toString(4).padStart(9, '0')) {
      const lookups = [
        { views__gt: n },
        { views__lt: n },
        { id__gte: n },
        { author__id__lte: n },
      ] as const
      posts = posts.filter(lookups[Number(digit)] ?? {})
    }
    c.var.log.info('Seen', { [`field${n}`]: n })
    const session = await c.var.session()
    session.set(`key${n}`, n)
    return c.html(views.render('list', await posts.all()))
  }),
)

const server = await serve(app, { port: 0, signals: false })
let n = 0
const heaps: number[] = []
for (let part = 0; part < 10; part++) {
  const setupRequest = (request: object) => ({ ...request, path: `/${++n}/page${n}?key${n}=${n}` })
  const result = await autocannon({
    url: server.url,
    connections: 16,
    amount: 20_000,
    requests: [{ setupRequest }],
  })
  assert.equal(result['2xx'], 20_000)
  globalThis.gc?.()
  heaps.push(process.memoryUsage().heapUsed / 1e6)
}
await server.close()

console.log(
  `\nThe heap after each 20,000 requests, MB\n  ${heaps.map((heap) => heap.toFixed(1)).join('  ')}`,
)
judge(
  'target, under 2 MB more at 200,000 than at 40,000',
  Number(heaps.at(-1)) - Number(heaps[1]) < 2,
)
