import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { allowCrossOrigin } from 'skep'
import { expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'

const ok = (c) => c.text('ok')
const foreign = { 'sec-fetch-site': 'cross-site', origin: 'https://other.example' }

test.each([
  ['POST', {}, 200],
  ['POST', { 'sec-fetch-site': 'same-origin' }, 200],
  ['POST', { 'sec-fetch-site': 'none' }, 200],
  ['POST', { 'sec-fetch-site': 'same-site', origin: 'https://sub.shop.example' }, 403],
  ['POST', { 'sec-fetch-site': 'cross-site' }, 403],
  ['PATCH', foreign, 403],
  ['DELETE', foreign, 403],
  ['GET', foreign, 200],
  ['OPTIONS', foreign, 200],
  ['POST', { origin: 'https://shop.example' }, 200],
  ['POST', { origin: 'https://shop.example:8443' }, 403],
  ['POST', { origin: 'null' }, 403],
  ['POST', { 'sec-fetch-site': 'cross-site', origin: 'https://one.example' }, 200],
  ['POST', { origin: 'https://two.example' }, 200],
  ['GET', { upgrade: 'WebSocket', origin: 'https://other.example' }, 403],
  ['GET', { upgrade: 'websocket', origin: 'https://shop.example' }, 200],
])('%s with %j is %i', async (method, headers, status) => {
  const { app } = appWith('trustedorigins = https://one.example', {
    trustedOrigins: ['https://two.example'],
  })
  expect(
    (await app.all('/', ok).request('https://shop.example/', { method, headers })).status,
  ).toBe(status)
})

test.each(['https://a.example/', 'a.example', 'https://*.example', 'null'])(
  '%s is refused as a trusted origin',
  (origin) => {
    expect(() => appWith('', { trustedOrigins: [origin] })).toThrow('cannot be a trusted origin')
  },
)

test('an exemption covers its own route or prefix, and no route that would answer first', async () => {
  const { app } = appWith()
  app.post('/hooks/admin', ok).post('/hooks/:name', allowCrossOrigin(), ok).put('/hooks/:name', ok)
  app.route('/open', new Hono().onError(ok).use(allowCrossOrigin()).post('/a', ok))
  const status = async (method, path) =>
    (await app.request(path, { method, headers: foreign })).status
  expect(await status('POST', '/hooks/pay')).toBe(200)
  expect(await status('POST', '/open/a')).toBe(200)
  expect(await status('POST', '/hooks/admin')).toBe(403)
  expect(await status('PUT', '/hooks/pay')).toBe(403)
})

test.each([
  ['/api/notes', foreign.origin, foreign.origin],
  ['/api/notes', 'https://third.example', null],
  ['/account', foreign.origin, null],
])('the 403 at %s is readable by %s only if cors allows it', async (path, origin, allowed) => {
  const { app } = appWith()
  const ran = []
  app.use(async (_, next) => {
    ran.push('middleware')
    await next()
  })
  app.use('/api/*', cors({ origin: foreign.origin, credentials: true }))
  app.all('*', (c) => c.json(ran.push('handler')))
  const response = await app.request(path, { method: 'POST', headers: { ...foreign, origin } })
  expect(await response.json()).toMatchObject({ status: 403, code: 'CROSS_ORIGIN' })
  expect(response.headers.get('access-control-allow-origin')).toBe(allowed)
  expect(ran).toEqual([])
})
