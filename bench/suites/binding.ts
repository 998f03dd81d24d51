import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { routeFor, t } from 'skep/bind'
import * as z from 'zod'
import { report, timeCalls } from '../measure.ts'

const params = {
  id: t.int(),
  page: t.int().min(1),
  q: t.string(),
  ratio: t.float(),
  draft: t.bool(),
}
const Query = z.object({
  id: z.coerce.number().int(),
  page: z.coerce.number().int().min(1),
  q: z.string(),
  ratio: z.coerce.number(),
  draft: z.stringbool(),
})

const skep = new Hono().get(
  '/',
  routeFor(new Hono())({ params }, (values, c) => c.json(values)),
)
const zod = new Hono().get('/', zValidator('query', Query), (c) => c.json(c.req.valid('query')))
const byHand = new Hono().get('/', (c) => {
  const { id, page, q, ratio, draft } = c.req.query()
  return c.json({
    id: Number(id),
    page: Number(page),
    q,
    ratio: Number(ratio),
    draft: draft === 'true',
  })
})

const requests = Array.from(
  { length: 1000 },
  (_, n) =>
    new Request(
      `http://localhost/?id=${n}&page=${(n % 9) + 1}&q=word${n}&ratio=${n / 8}&draft=${n % 2 === 0}`,
    ),
)
const on = (app: Pick<Hono, 'fetch'>) => (n: number) =>
  app.fetch(requests[n % requests.length] ?? new Request('http://localhost/'))

const samples = await timeCalls(
  { skep: on(skep), zod: on(zod), 'by hand': on(byHand) },
  (response) => response instanceof Response && response.json(),
)
report('A request that binds 5 parameters, µs', samples, { peers: ['zod'], atMost: 1 })
