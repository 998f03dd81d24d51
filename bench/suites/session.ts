import { type SessionEnv, useSession } from '@hono/session'
import { Hono } from 'hono'
import { getCookie, setCookie } from 'hono/cookie'
import { cookieStore, sessions } from 'skep/session'
import { report, timeCalls } from '../measure.ts'
import { seal, unseal } from '../page/by-hand.ts'
import { secret } from '../page/data.ts'

type Data = { user: string }

const apps = {
  skep: new Hono()
    .use(sessions<Data>({ store: cookieStore({ secrets: [secret] }) }))
    .get('/login/:user', async (c) =>
      c.json((await c.var.session()).set('user', c.req.param('user')) ?? null),
    )
    .get('/', async (c) => c.text((await c.var.session()).get('user') ?? '')),
  '@hono/session': new Hono<SessionEnv<Data>>()
    .use(useSession({ secret }))
    .get('/login/:user', async (c) =>
      c.json((await c.var.session.update({ user: c.req.param('user') })) ?? null),
    )
    .get('/', async (c) => c.text((await c.var.session.get())?.user ?? '')),
  'by hand': new Hono()
    .get('/login/:user', async (c) =>
      c.json(setCookie(c, 'session', await seal({ user: c.req.param('user') })) ?? null),
    )
    .get('/', async (c) => c.text((await unseal(getCookie(c, 'session'))).user)),
}

const contenders: Record<string, (n: number) => unknown> = {}
for (const [name, app] of Object.entries(apps)) {
  const requests: Request[] = []
  for (let user = 0; user < 1000; user++) {
    const cookie = (await app.request(`/login/user${user}`)).headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ')
    requests.push(new Request('http://localhost/', { headers: { cookie } }))
  }
  contenders[name] = (n) =>
    app.fetch(requests[n % requests.length] ?? new Request('http://localhost/'))
}

const samples = await timeCalls(
  contenders,
  (response) => response instanceof Response && response.text(),
)
report('A request that reads a cookie session, µs', samples, {
  peers: ['@hono/session'],
  atMost: 0.7,
})
