import { env } from 'cloudflare:workers'
import { Hono } from 'hono'
import { connect, database, defineSchema, f } from 'skep/orm'
import { d1, d1WithReplicas } from 'skep/orm/d1'
import { testClient } from 'skep/testing'
import { beforeEach, describe, expect, test } from 'vitest'
import { fresh } from '../orm/conformance/world.ts'
import { driverContract } from './contract.ts'

driverContract(() => d1(env.DB))

describe('with replicas', () => {
  const schema = defineSchema({ Mark: { id: f.id() } })
  let starts
  let sessions
  /**
   * The real binding, noting each session and where it starts. Local D1 has no replica that could
   * lag.
   */
  const binding = {
    prepare: (sql) => env.DB.prepare(sql),
    batch: (statements) => env.DB.batch(statements),
    withSession(start) {
      starts.push(start)
      return sessions[sessions.push(env.DB.withSession(start)) - 1]
    },
  }
  const driver = d1WithReplicas(binding)
  const app = new Hono()
    .use(
      database(schema, driver, {
        databases: { other: d1WithReplicas(binding, { cookie: 'other' }) },
      }),
    )
    .get('/idle', (c) => c.text(''))
    .get('/other', async (c) => c.json(await c.var.db.using('other').Mark.count()))
    .get('/shared', async (c) =>
      c.json(await c.var.db.Mark.count(), 200, { 'cache-control': 'public, max-age=9' }),
    )
    .get('/', async (c) => c.json([await c.var.db.Mark.count(), await c.var.db.Mark.exists()]))
    .post('/', async (c) => (await c.var.db.Mark.insert({})) && Response.redirect(c.req.url, 303))

  beforeEach(async () => {
    ;[starts, sessions] = [[], []]
    await fresh(driver, schema)
  })

  test("a request is one session, which starts at the visitor's last bookmark", async () => {
    const client = testClient(app)
    await client.get('/idle')
    expect((await client.get('/')).json()).toEqual([0, false])
    await client.post('/', { redirect: 'manual' })
    const [read, written] = sessions.map((session) => session.getBookmark())
    expect([written > read, client.cookie('skep_d1')]).toEqual([true, `1.${written}`])
    expect((await client.get('/')).json()).toEqual([1, true])
    expect(starts).toEqual(['first-unconstrained', 'first-primary', written])
  })

  test('a token starts on the primary, and a cookie that is no bookmark is passed over', async () => {
    const sent = [
      { authorization: 'Bearer a' },
      { cookie: 'skep_d1=1.nonsense' },
      { cookie: 'skep_d1=first-primary' },
    ]
    for (const headers of sent) expect((await app.request('/', { headers })).status).toBe(200)
    expect(starts).toEqual(['first-primary', 'first-unconstrained', 'first-unconstrained'])
  })

  test('each database has its own cookie, and a public response has none', async () => {
    const cookies = async (path) =>
      (await app.request(path)).headers.getSetCookie().map((line) => line.split('=')[0])
    expect([await cookies('/other'), await cookies('/shared'), await cookies('/idle')]).toEqual([
      ['other'],
      [],
      [],
    ])
  })

  test('work outside a request goes to the primary', async () => {
    expect([await connect(schema, driver).Mark.count(), starts]).toEqual([0, []])
  })
})
