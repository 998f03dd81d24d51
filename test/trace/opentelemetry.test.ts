import { createClient } from '@libsql/client'
import * as api from '@opentelemetry/api'
import { Hono } from 'hono'
import { routeFor } from 'skep/bind'
import { database, sql } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { freshDatabase } from 'skep/testing'
import { tracing } from 'skep/trace'
import { workersTracer } from 'skep/trace/cloudflare'
import { openTelemetry } from 'skep/trace/opentelemetry'
import { expect, test } from 'vitest'
import { withoutLiterals } from '../../src/trace/sql-text.ts'
import { appWith, thrownBy } from '../support/apps.ts'
import { startSdk } from './sdk.ts'
import { schema, site } from './site.ts'

const takeSpans = startSdk()
const tree = (spans) => spans.map(({ name, parent }) => [name, parent])

async function started({ tracer = openTelemetry(api), plain = false } = {}) {
  const driver = libsql(createClient({ url: ':memory:' }))
  await freshDatabase(schema, driver)
  const { app, logs } = plain ? { app: new Hono() } : appWith('accesslogs = false')
  takeSpans()
  return { app: site(app, tracer, driver), logs }
}

const post = (app, path, headers) => app.request(path, { method: 'POST', headers })

test.each([false, true])('a request holds its query and its render (plain: %s)', async (plain) => {
  const { app } = await started({ plain })
  const response = await post(app, '/members/ann')
  expect(await response.text()).toBe('ann')
  const parent = 'POST /members/:name'
  const spans = takeSpans()
  expect(spans).toMatchObject([
    { name: 'INSERT member', parent, kind: 'CLIENT', status: 'UNSET' },
    { name: 'render member.tpl', parent, kind: 'INTERNAL' },
    { name: parent, parent: undefined, kind: 'SERVER', status: 'UNSET' },
  ])
  expect(spans.map(({ attributes }) => attributes)).toEqual([
    {
      'db.system.name': 'sqlite',
      'db.operation.name': 'INSERT',
      'db.collection.name': 'member',
      'db.query.text': expect.stringMatching(/^INSERT INTO "member"/),
    },
    { 'skep.view.name': 'member.tpl' },
    {
      'http.request.method': 'POST',
      'http.route': '/members/:name',
      'http.response.status_code': 200,
      'skep.request.id': response.headers.get('x-request-id') ?? undefined,
    },
  ])
})

test('requests at the same time each keep their own spans', async () => {
  const { app } = await started()
  await Promise.all(Array.from({ length: 20 }, (_, n) => post(app, `/members/${n}`)))
  const traces = Map.groupBy(takeSpans(), ({ traceId }) => traceId)
  expect([...traces.values()].map((spans) => spans.length)).toEqual(Array(20).fill(3))
})

test('a batch is one span, and a transaction has one for each statement', async () => {
  const { app } = await started()
  app.get('/', async (c) => {
    await c.var.db.batch((b) => [b.Member.insert({ name: 'a' }), b.Member.count()])
    await c.var.db.transaction((db) => db.Member.filter({ name: 'a' }).delete())
    return c.text('')
  })
  await app.request('/')
  const spans = takeSpans()
  expect(tree(spans)).toEqual([
    ['BATCH', 'GET /'],
    ['DELETE member', 'GET /'],
    ['GET /', undefined],
  ])
  expect(spans[0].attributes['db.operation.batch.size']).toBe(2)
})

test('failures are marked by their kind, and no span holds a value', async () => {
  const { app } = await started()
  app.get('/sql', async (c) => {
    await c.var.db.sql`SELECT "hunter2", ${'hunter2'}`.execute().catch(() => {})
    await c.var.db.Member.filter(sql`name = 'hunter2' -- hunter2\n`).all()
    throw Object.assign(new Error('hunter2'), { code: 'is hunter2' })
  })
  const headers = { authorization: 'Bearer hunter2', cookie: 'a=hunter2' }
  await post(app, '/members/hunter2?token=hunter2', headers)
  await post(app, '/members/hunter2', headers)
  await app.request('/broken')
  await app.request('/sql')
  await app.request('/hunter2', { method: 'hunter2' })
  const spans = takeSpans()
  expect(JSON.stringify(spans)).not.toMatch(/hunter2/i)
  const failures = spans
    .filter(({ status }) => status === 'ERROR')
    .map(({ name, attributes }) => [name, attributes['error.type']])
  expect(failures).toEqual([
    ['INSERT member', 'SQLITE_CONSTRAINT'],
    ['render broken.tpl', 'TEMPLATE_RENDER'],
    ['GET /broken', 'TEMPLATE_RENDER'],
    ['SELECT', 'SQLITE_ERROR'],
    ['GET /sql', 'Error'],
  ])
})

test.each([
  ['GET', '/api/things/1', 'GET /api/things/:id', 200],
  ['GET', '/api/typed/1', 'GET /api/typed/:id', 200],
  ['GET', '/api/locked', 'GET /api/locked', 401],
  ['GET', '/elsewhere', 'GET /*', 200],
  ['PUT', '/nothing', 'PUT', 405],
])('%s %s is named for its route', async (method, path, name, status) => {
  const { app } = await started()
  const inner = new Hono()
    .get('*', (_, next) => next())
    .use('/locked', (c, _next) => c.text('', 401))
    .get('/locked', (c) => c.text(''))
    .get('/things/:id', (c) => c.text(''))
    .get(
      '/typed/:id',
      routeFor(app)({}, () => 'typed'),
    )
  app.route('/api', inner).get('*', (c) => c.text(''))
  await app.request(path, { method })
  expect(takeSpans()).toMatchObject([
    { name, status: 'UNSET', attributes: { 'http.response.status_code': status } },
  ])
})

test.each([false, true])("a caller's trace is joined only if asked: %s", async (propagate) => {
  const { app } = await started({ tracer: openTelemetry(api, { propagate }) })
  const traceId = 'ab'.repeat(16)
  await post(app, '/members/ann', { traceparent: `00-${traceId}-${'cd'.repeat(8)}-01` })
  expect(takeSpans().map((span) => span.traceId === traceId)).toEqual(Array(3).fill(propagate))
})

const fail = () => JSON.parse('')

test.each([
  ['at the start', fail],
  ['at the end', (_, work) => work(fail)],
  ['after the work', (_, work) => [work(() => {}), fail()]],
])('a tracer that throws %s fails no request, and is logged once', async (_, span) => {
  const { app, logs } = await started({ tracer: { span } })
  expect(await (await post(app, '/members/ann')).text()).toBe('ann')
  expect(logs).toMatchObject([{ level: 'warn', message: expect.stringContaining('tracer failed') }])
})

test('mistakes in setting up are named', async () => {
  for (const make of [tracing, openTelemetry, workersTracer]) {
    expect(thrownBy(() => make(api.trace)).code).toBe('TRACE_SETUP')
  }
  const { app, logs } = appWith('accesslogs = false')
  app.use(database(schema, libsql(createClient({ url: ':memory:' }))), tracing(openTelemetry(api)))
  await app.request('/')
  await app.request('/')
  expect(logs).toMatchObject([{ message: expect.stringContaining('before database') }])
})

test.each([
  [
    'sqlite',
    `"t1"."it's" = ?1 AND a2 IN (12.5, 'a''b', '\\', 'c')`,
    `"t1"."it's" = ?1 AND a2 IN (?, ??, ?, ?)`,
  ],
  ['sqlite', "a /* it's */ = 'x\ny' -- b\nOR 'cut off", 'a ? = ? ?\nOR ?'],
  [
    'postgres',
    "$1,$2 = E'a\\'b''c' || $$it's$$ || $x$ $$ $x$ || date'1'",
    '$1,$2 = ? || ? || ? || date?',
  ],
  ['postgres', 'a /* /* b */ c */', 'a ?'],
  ['mysql', '`a"` = "b\\"c" OR \'d\\\'e\' # f', '`a"` = ? OR ? ?'],
  ['other', "'a'", ''],
])('literals are taken out of %s: %s', (dialect, text, expected) => {
  expect(withoutLiterals(dialect, text)).toBe(expected)
})
