import { Hono } from 'hono'
import { sessions } from 'skep/session'
import { sessionStoreChecks } from 'skep/testing'

export const secret = 'a secret that is long enough for the tests'

/**
 * Routes over a session. `/slow` reads the session, says so in `/state`, and writes once `/release`
 * is called.
 */
export function sessionApp(options, app = new Hono()) {
  const state = { waiting: false, released: false }
  const routes = {
    read: () => {},
    set: (session, c) => session.set(c.req.query('key'), c.req.query('value') ?? 'x'),
    login: async (session) => {
      await session.regenerate()
      session.userId = 'ann'
    },
    logout: (session) => session.destroy(),
    slow: async (session) => {
      Object.assign(state, { waiting: true, released: false })
      while (!state.released) await new Promise((resolve) => setTimeout(resolve, 5))
      state.waiting = false
      session.set('slow', 'x')
    },
  }
  app.use(sessions(options))
  for (const [name, act] of Object.entries(routes)) {
    app.get(`/${name}`, async (c) => {
      const session = await c.var.session()
      await act(session, c)
      return c.json({ keys: session.keys().sort(), userId: session.userId })
    })
  }
  return app
    .get('/untouched', (c) => c.text('ok'))
    .get('/state', (c) => c.json(state))
    .get('/release', (c) => c.json(Object.assign(state, { released: true })))
}

/**
 * The app on a store, with the conformance checks at `/checks` so that they can run inside any
 * runtime.
 */
export function storeApp(open) {
  return sessionApp({ store: open('app') }).get('/checks', async (c) => {
    const results = sessionStoreChecks(open).map(({ name, run }) =>
      run().catch((error) => `${name}: ${error.stack}`),
    )
    return c.json(await Promise.all(results))
  })
}
