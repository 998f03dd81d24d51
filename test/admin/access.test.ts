import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { HttpError } from 'skep'
import { admin } from 'skep/admin'
import { database, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { freshDatabase, testClient } from 'skep/testing'
import { describe, expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { models, offered, openShop, post, rowNames, schema, secret } from './shop.ts'

const memory = () => libsql(createClient({ url: ':memory:' }))

/** A request for each route that the admin added, so that no new one can go untested. */
function requestsTo(app) {
  const routes = app.routes.filter(({ path }) => path.startsWith('/admin'))
  expect(routes.length).toBeGreaterThanOrEqual(12)
  return routes.map(({ method, path }) => ({
    method,
    path: `${path.replace(':adminModel', 'Hive')}?key=1`,
  }))
}

function send(app, { method, path }, headers = {}) {
  const body =
    method === 'POST' ? new URLSearchParams({ action: 'calmDown', scope: 'all' }) : undefined
  return app.request(path, { method, body, headers })
}

describe('every route', () => {
  test.each([false, undefined, 'true', 1, {}])(
    'refuses when authorize gives %o, before any query',
    async (verdict) => {
      const { app, driver } = await openShop(memory(), { authorize: async () => verdict })
      const { queries } = await driver.count(async () => {
        for (const request of [...requestsTo(app), { method: 'GET', path: '/admin/Nothing' }]) {
          expect([request, (await send(app, request)).status]).toEqual([request, 403])
        }
      })
      expect(queries).toEqual([])
    },
  )

  test('refuses a visitor in the way that authorize throws', async () => {
    const authorize = () => {
      throw new HttpError(401)
    }
    const { app } = await openShop(memory(), { authorize })
    for (const request of requestsTo(app)) {
      expect([request, (await send(app, request)).status]).toEqual([request, 401])
    }
  })

  test('refuses a form from another site, on a plain Hono app too', async () => {
    const shop = await openShop(memory())
    const plain = new Hono().use(database(schema, shop.driver))
    admin(plain, schema, { authorize: () => true, models })
    for (const app of [shop.app, plain]) {
      for (const request of requestsTo(app).filter(({ method }) => method === 'POST')) {
        for (const headers of [
          { origin: 'https://other.example' },
          { 'sec-fetch-site': 'same-site' },
          { origin: 'null' },
        ]) {
          expect(await (await send(app, request, headers)).json()).toMatchObject({
            status: 403,
            code: 'CROSS_ORIGIN',
          })
        }
        expect((await send(app, request, { origin: 'http://localhost' })).status).not.toBe(403)
      }
    }
  })

  test('answers under a strict policy, with no script, inline style or hidden field', async () => {
    const { app } = await openShop(memory())
    const pages = ['', '/export', '/new', '/edit?key=1', '/delete?key=1'].map((page) => ({
      method: 'GET',
      path: `/admin/Keeper${page}`,
    }))
    for (const request of [...requestsTo(app), ...pages]) {
      const response = await send(app, request)
      if (response.status === 303) continue
      expect(response.headers.get('content-security-policy')).toMatch(
        /^default-src 'none'; style-src 'self';/,
      )
      expect(await response.text()).not.toMatch(
        new RegExp(`<script|<style| style=|https?://|ZgotmplZ|${secret}`, 'i'),
      )
    }
  })
})

describe('permissions', () => {
  test.each([
    ['create', ['GET /new', 'POST /new']],
    ['edit', ['POST /edit']],
    ['delete', ['GET /delete', 'POST /delete']],
    ['export', ['GET /export']],
    ['calmDown', ['POST /action']],
    [
      'view',
      [
        'GET ',
        'GET /export',
        'POST /action',
        'GET /new',
        'POST /new',
        'GET /edit',
        'POST /edit',
        'GET /delete',
        'POST /delete',
      ],
    ],
  ])('without %s, just its routes refuse', async (action, expected) => {
    const { app, denied } = await openShop(memory())
    denied.add(`Hive ${action}`)
    const refused = []
    for (const request of requestsTo(app)) {
      if ((await send(app, request)).status === 403) {
        refused.push(`${request.method} ${request.path.slice(11, -6)}`)
      }
    }
    expect(refused).toEqual(expected)
  })

  test('a user who may only view is offered nothing else', async () => {
    const { client } = await openShop(memory(), { authorize: (_, { action }) => action === 'view' })
    for (const path of ['/admin', '/admin/Hive', '/admin/Hive/edit?key=1']) {
      expect((await client.get(path)).text).not.toMatch(
        /\/new|\/export|\/delete|name="(?:v\.|row|action)|>Save</,
      )
    }
    expect((await client.get('/admin/Hive/edit?key=1')).text).toMatch(/North.*Ada.*clover/s)
    expect((await post(client, '/admin/Hive/action', { action: 'delete', row: 1 })).status).toBe(
      403,
    )
  })

  test('a model that the user may not view shows through no other', async () => {
    const { client, db, denied } = await openShop(memory())
    denied.add('Keeper view').add('Plant view').add('Remark view')
    for (const page of ['', '/Hive', '/Hive/export', '/Hive/edit?key=1', '/Hive/delete?key=2']) {
      expect((await client.get(`/admin${page}`)).text).not.toMatch(
        /Ada|Émile|clover|plants|remarks|keepers/i,
      )
    }
    expect(rowNames(await client.get('/admin/Hive?q=ada'))).toEqual([])
    for (const query of ['sort=keeper__name', 'has.keeper=ada', 'is.plants=lime']) {
      expect((await client.get(`/admin/Hive?${query}`)).status).toBe(400)
    }
    expect((await client.get('/admin/Hive/new')).text).toContain(
      'its keeper chosen from rows that you may not view',
    )
    await (await client.get('/admin/Hive/edit?key=1')).submit('Save', { 'v.name': 'West' })
    expect(await db.Hive.related('plants').get(1)).toMatchObject({
      name: 'West',
      keeperId: 1,
      plants: [{ name: 'clover' }],
    })
  })

  test('a picker searches only what the user may view', async () => {
    const { client, db, denied } = await openShop(memory())
    await db.Hive.insertMany(Array.from({ length: 30 }, (_, n) => ({ name: `H${n}`, keeperId: 1 })))
    const find = async () =>
      offered(
        await (await client.get('/admin/Jar/new')).submit('Find Hive', { 'find.hive': 'émile' }),
        'hive',
      )
    expect(await find()).toEqual(['South'])
    denied.add('Keeper view')
    expect(await find()).toEqual([])
  })

  test('a model that is not listed has no pages', async () => {
    const { app } = await openShop(memory())
    for (const name of ['Invoice', 'constructor', '__proto__']) {
      for (const { method, path } of requestsTo(app).filter(({ path }) => path.includes('Hive'))) {
        expect((await send(app, { method, path: path.replace('Hive', name) })).status).toBe(404)
      }
    }
  })
})

describe('hidden fields', () => {
  test('cannot be sorted by, filtered by or written', async () => {
    const { client, db } = await openShop(memory())
    for (const query of [
      'sort=classifiedSpot',
      'sort=keeper__classifiedPin',
      'is.classifiedSpot=classified',
    ]) {
      const { status, text } = await client.get(`/admin/Hive?${query}`)
      expect([status, text.includes(secret)]).toEqual([400, false])
    }
    await post(client, '/admin/Hive/new', {
      'v.name': 'N',
      'v.state': 'calm',
      'v.frames': 1,
      'v.notes': 'n',
      'v.keeper': 1,
      'v.classifiedSpot': 'x',
      'v.id': 77,
    })
    expect(await db.Hive.withHidden().get(3)).toMatchObject({ name: 'N', classifiedSpot: secret })
  })

  test('one that is required stops creation, with the reason', async () => {
    const { client, db } = await openShop(memory())
    const page = await post(client, '/admin/Keeper/new', {
      'v.name': 'New',
      'v.classifiedPin': '1',
    })
    expect([page.status, await db.Keeper.count()]).toEqual([409, 2])
    expect(page.text).toContain('a hidden field that has no default')
  })

  test('a hidden foreign key does not show from its other side', async () => {
    const votes = defineSchema({
      Voter: { id: f.id() },
      Ballot: {
        id: f.id(),
        choice: f.string(),
        voter: f.foreignKey('Voter', { reverse: 'ballots', onDelete: 'cascade' }).hidden(),
      },
    })
    const driver = memory()
    await (await freshDatabase(votes, driver)).Voter.insert({ ballots: [{ choice: secret }] })
    const app = new Hono().use(database(votes, driver))
    const mount = (Voter) =>
      admin(app, votes, { authorize: () => true, models: { Voter, Ballot: {} } })
    expect(thrownBy(() => mount({ search: ['ballots__choice'] })).message).toContain(
      'Voter.ballots is hidden',
    )
    mount({})
    const { text } = await testClient(app).get('/admin/Voter/delete?key=1')
    expect([text.includes('Some ballots'), text.includes(secret)]).toEqual([true, false])
  })
})
