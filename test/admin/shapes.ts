import { Hono } from 'hono'
import { admin } from 'skep/admin'
import { t } from 'skep/bind'
import { database, defineSchema, f } from 'skep/orm'
import { freshDatabase, testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { errorsOf, offered, post, rowNames } from './shop.ts'

/** An admin on a plain Hono app, with every model listed. */
async function open(driver, definition, options?) {
  const schema = defineSchema(definition, options)
  const db = await freshDatabase(schema, driver)
  const app = new Hono().use(database(schema, driver))
  admin(app, schema, {
    authorize: () => true,
    models: Object.fromEntries(Object.keys(definition).map((name) => [name, {}])),
  })
  return { db, client: testClient(app) }
}

const firstRowUrl = (page) =>
  /<th scope="row"><a href="(.*?)"/.exec(page.text)[1].replaceAll('&amp;', '&')

/** Less usual models. */
export function shapes(driver) {
  test.each([
    ['int64', () => f.int64(), 9007199254740993n],
    ['datetime', () => f.datetime(), new Date('2026-01-01T10:00:00.001Z')],
    ['local datetime', () => f.datetime({ local: true }), new Date('2026-01-01T10:00:00Z')],
    ['decimal', () => f.decimal(6, 2), '1.50'],
  ])('edits and deletes by a key of the kind %s', async (_, field, code) => {
    const { client, db } = await open(driver(), {
      Keyed: { code: field().primaryKey(), data: f.json() },
    })
    await db.Keyed.insert({ code, data: 1 })
    const url = firstRowUrl(await client.get('/admin/Keyed'))
    await (await client.get(url)).submit('Save', { 'v.data': '2' })
    expect(await db.Keyed.all()).toEqual([{ code, data: 2 }])
    await (await client.get(url.replace('edit', 'delete'))).submit('Yes, delete')
    expect(await db.Keyed.count()).toBe(0)
  })

  test('checks times of day, schemas and arrays, and leaves a computed default alone', async () => {
    const hasArrays = driver().dialect.name === 'postgres'
    const { client, db } = await open(driver(), {
      Show: {
        id: f.id(),
        at: f.time(),
        seats: f.int().databaseDefault('6 * 7'),
        look: f.json(t.object({ size: t.int() })),
        sales: hasArrays ? f.array(f.int64()) : f.json(),
      },
    })
    const add = async (fields) => (await client.get('/admin/Show/new')).submit('Save', fields)
    const refused = await add({ 'v.at': 'noon', 'v.look': '{}', 'v.sales': '[]' })
    expect(Object.keys(errorsOf(refused))).toEqual(['at', 'look'])
    await add({ 'v.at': '12:00', 'v.look': '{"size": 1}', 'v.sales': '["7"]' })
    const url = firstRowUrl(await client.get('/admin/Show'))
    await (await client.get(url)).submit('Save', { 'v.at': '13:30' })
    expect(await db.Show.all()).toEqual([
      { id: 1, at: '13:30:00', seats: 42, look: { size: 1 }, sales: [hasArrays ? 7n : '7'] },
    ])
  })

  test('a read-only model is listed, and cannot be changed', async () => {
    const fields = { id: f.id(), name: f.string() }
    const { client, db } = await open(
      driver(),
      { Bee: fields, Swarm: fields },
      { models: { Swarm: { readOnly: true } } },
    )
    await db.sql`CREATE VIEW swarm AS SELECT id, name FROM bee`.execute()
    await db.Bee.insert({ name: 'Maya' })
    const paths = ['', '/edit?key=1', '/new', '/delete?key=1']
    const pages = await Promise.all(paths.map((path) => client.get(`/admin/Swarm${path}`)))
    await db.sql`DROP VIEW swarm`.execute()
    expect(pages.map(({ status }) => status)).toEqual([200, 200, 403, 403])
    expect(pages[0].text).toContain('Maya')
  })

  test('a row with a key of several fields is added, edited, exported and deleted', async () => {
    const club = f.foreignKey('Club', { reverse: 'seats', onDelete: 'cascade' })
    const { client, db } = await open(
      driver(),
      {
        Club: { id: f.id() },
        Seat: { club, code: f.string(9), notes: f.text(), data: f.json().nullable() },
      },
      { models: { Seat: { key: ['club', 'code'] } } },
    )
    await db.Club.insertMany([{}, {}])
    const code = 'a,%2C'
    const add = async (fields) => (await client.get('/admin/Seat/new')).submit('Save', fields)
    await add({ 'v.club': 1, 'v.code': code, 'v.notes': 'first' })
    const refused = await add({ 'v.club': 1, 'v.code': code, 'v.notes': 'again' })
    expect(errorsOf(refused).code).toBe('Another seat already has this club and code.')
    const long = 'x'.repeat(9000)
    await db.Seat.insertMany([
      { clubId: 1, code: 'b', notes: long },
      { clubId: 2, code, notes: 'other' },
    ])

    const list = await client.get('/admin/Seat?sort=code')
    const url = firstRowUrl(list)
    await (await client.get(url)).submit('Save', { 'v.notes': 'edited' })
    expect(await db.Seat.valuesFlat('notes')).toEqual(['edited', long, 'other'])
    expect((await client.get('/admin/Seat/export')).text.trim().split('\r\n')).toHaveLength(4)
    expect((await client.get('/admin/Seat/edit?key=1')).status).toBe(404)
    expect((await client.get('/admin/Club/delete?key=1')).text).toContain('2 seats')

    await (await client.get(url.replace('edit', 'delete'))).submit('Yes, delete')
    expect(await db.Seat.valuesFlat('notes')).toEqual([long, 'other'])
    const [, , row] = Array.from(
      list.text.matchAll(/name="row" value="(.*?)"/g),
      ([, token]) => token,
    )
    await (await post(client, '/admin/Seat/action', { action: 'delete', row })).submit(
      'Yes, delete',
    )
    expect(await db.Seat.valuesFlat('notes')).toEqual(['other'])
    await (await post(client, '/admin/Seat/action', { action: 'delete', scope: 'all' })).submit(
      'Yes, delete',
    )
    expect(await db.Seat.count()).toBe(0)
  })

  test('a one-to-one key is picked once, and rows of one name are told apart', async () => {
    const { client, db } = await open(driver(), {
      Person: { id: f.id(), name: f.string() },
      Passport: { person: f.oneToOne('Person', { reverse: 'passport' }).primaryKey() },
    })
    await db.Person.insertMany([{ name: 'Ann' }, { name: 'Ann' }])
    const form = await client.get('/admin/Passport/new')
    expect(offered(form, 'person')).toEqual(['Ann (1)', 'Ann (2)'])
    expect(rowNames(await form.submit('Save', { 'v.person': 2 }))).toEqual(['2'])
    expect(errorsOf(await form.submit('Save', { 'v.person': 2 }))).toEqual({
      person: 'Another passport already has this person.',
    })
    expect(offered(await client.get('/admin/Passport/edit?key=2'), 'person')).toEqual([])
  })

  test('links in a through model, and more than a form holds, are shown and left alone', async () => {
    const { client, db } = await open(driver(), {
      Club: {
        id: f.id(),
        name: f.string(),
        members: f.manyToMany('Member', { reverse: 'clubs', through: 'Seat' }),
        fans: f.manyToMany('Member', { reverse: 'likes' }),
      },
      Member: { id: f.id() },
      Seat: {
        id: f.id(),
        club: f.foreignKey('Club', { reverse: 'seats' }),
        member: f.foreignKey('Member', { reverse: 'seats' }),
      },
    })
    const fans = Array.from({ length: 1001 }, (_, index) => index + 1)
    await db.Member.insertMany(fans.map((id) => ({ id })))
    await db.Club.insert({ name: 'Old', fans, seats: [{ memberId: 7 }] })
    const form = await client.get('/admin/Club/edit?key=1')
    expect(form.text).toMatch(/Member 7.*kept as seats.*More than 1,000 links/s)
    await form.submit('Save', { 'v.name': 'New' })
    expect([
      (await db.Club.one()).name,
      await db.Club.m2m(1, 'fans').count(),
      await db.Seat.count(),
    ]).toEqual(['New', 1001, 1])
  })

  test('saves and exports a model of 95 fields', async () => {
    const names = Array.from({ length: 94 }, (_, index) => `n${index}`)
    const each = (make, prefix = '') =>
      Object.fromEntries(names.map((name) => [prefix + name, make()]))
    const { client, db } = await open(driver(), {
      Wide: { id: f.id(), ...each(() => f.int().default(0)) },
    })
    await db.Wide.insert({})
    await (await client.get('/admin/Wide/edit?key=1')).submit(
      'Save',
      each(() => 5, 'v.'),
    )
    expect((await client.get('/admin/Wide/export')).text).toContain(`\r\n1${',5'.repeat(94)}\r\n`)
  })
}
