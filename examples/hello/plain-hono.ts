// A plain Hono app that takes only sessions from skep. From the repository's root: npx node
// examples/hello/plain-hono.ts
import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { memoryStore, sessions } from 'skep/session'

const app = new Hono()
  .use(sessions<{ visits: number }>({ store: memoryStore() }))
  .get('/', async (c) => {
    const session = await c.var.session()
    const visits = (session.get('visits') ?? 0) + 1
    session.set('visits', visits)
    return c.text(`This is your visit number ${visits}`)
  })

serve(
  { fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 8787) },
  ({ port }) => {
    console.log(`Listening on http://127.0.0.1:${port}`)
  },
)
