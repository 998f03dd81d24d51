import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { admin } from 'skep/admin'
import { database } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { models, openShop, schema } from './shop.ts'

const authorize = () => true
const hive = (options) => ({ models: { Hive: options } })

test.each([
  [{ authorize: undefined }, 'no open default'],
  [{ path: 'admin' }, 'such as /admin'],
  [{ models: {} }, 'has no models'],
  [{ models: { Hiev: {} } }, 'Did you mean "Hive"?'],
  [hive({ colums: [] }), 'Did you mean "columns"?'],
  [hive({ columns: [] }), 'is empty'],
  [hive({ columns: ['keeper__nmae'] }), 'Keeper has no field "nmae". Did you mean "name"?'],
  [hive({ columns: ['plants__name'] }), 'a row has many of those'],
  [hive({ columns: ['keeper__classifiedPin'] }), 'is hidden'],
  [hive({ search: ['classifiedSpot'] }), 'is hidden'],
  [hive({ filters: ['classifiedSpot'] }), 'is hidden'],
  [hive({ label: 'classifiedSpot' }), 'is hidden'],
  [hive({ order: '-classifiedSpot' }), 'is hidden'],
  [hive({ search: ['keeper'] }), 'name one of its fields'],
  [hive({ filters: ['extra'] }), 'cannot be filtered'],
  [hive({ label: 'keeper__name' }), 'own fields'],
  [hive({ actions: { delete: authorize } }), 'is built in'],
])('refuses %j at start-up', (options, message) => {
  const error = thrownBy(() => admin(new Hono(), schema, { authorize, models, ...options }))
  expect(error).toMatchObject({ code: 'ADMIN_INVALID', message: expect.stringContaining(message) })
})

test.each([
  ['/staff/', '/office', '/office/staff'],
  ['/', '/:tenant/office', '/acme/office'],
  ['/', '/', ''],
])(
  'works at the path %s of an app mounted at %s, with no sessions',
  async (path, mountedAt, base) => {
    const { driver } = await openShop(libsql(createClient({ url: ':memory:' })))
    const inner = new Hono().use(database(schema, driver))
    admin(inner, schema, { authorize, models, path, title: 'Apiary' })
    const client = testClient(new Hono().route(mountedAt, inner))
    expect((await client.get(base || '/')).text).toMatch(
      new RegExp(`href="${base}/style.css.*Apiary.*href="${base}/Hive"`, 's'),
    )
    const saved = await (await client.get(`${base}/Hive/edit?key=1&list=q%3Dnorth`)).submit('Save')
    expect([saved.path, saved.text.includes('Saved “North”.')]).toEqual([
      `${base}/Hive?q=north`,
      true,
    ])
  },
)

test('says so when there is no database', async () => {
  const app = new Hono().onError((error, c) => c.text(error.code, 500))
  admin(app, schema, { authorize, models })
  expect(await (await app.request('/admin')).text()).toBe('ADMIN_NO_DATABASE')
})
