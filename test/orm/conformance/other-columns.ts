// Columns that existing databases have: padded text, times of day, arrays, defaults and views.
import { t } from 'skep/bind'
import { syncdb } from 'skep/migrate'
import { add, connect, defineSchema, f, max, multiply, sum } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { pagedIds } from './cursors.ts'
import { fresh, ids, range } from './world.ts'

export function otherColumns(open) {
  let driver
  beforeAll(async () => {
    driver = await open()
  })

  test('char reads and compares without its padding', async () => {
    const db = await fresh(driver, defineSchema({ Coded: { id: f.id(), code: f.char(5).index() } }))
    await db.Coded.insertMany([{ code: 'b' }, { code: 'a b  ' }, { code: 'a' }])
    expect(await db.Coded.valuesFlat('code')).toEqual(['b', 'a b', 'a'])
    expect(await ids(db.Coded.filter({ code: 'a ' }))).toEqual([3])
    expect(await ids(db.Coded.filter({ code__in: ['a', 'b'] }))).toEqual([1, 3])
    expect(await ids(db.Coded.filter({ code__endswith: 'b' }))).toEqual([1, 2])
    expect(await ids(db.Coded.filter({ code__startswith: 'a ' }))).toEqual([2])
    expect(await ids(db.Coded.filter({ code__iexact: 'A' }))).toEqual([3])
    expect(await pagedIds(db.Coded.orderBy('code'), 1)).toEqual([3, 2, 1])
  })

  test('a float of single precision is found by the value that it reads as', async () => {
    const Weight = { id: f.id(), grams: f.float({ stored: 'single' }) }
    const db = await fresh(driver, defineSchema({ Weight }))
    await db.Weight.insertMany([4.1, 0.1, 4.1].map((grams) => ({ grams })))
    expect(await db.Weight.valuesFlat('grams')).toEqual([4.1, 0.1, 4.1])
    expect(await ids(db.Weight.filter({ grams: 4.1 }))).toEqual([1, 3])
    expect(await ids(db.Weight.filter({ grams__in: [0.1, 2] }))).toEqual([2])
    expect(await ids(db.Weight.filter({ grams__lte: 0.1 }))).toEqual([2])
    expect(await pagedIds(db.Weight.orderBy('grams'), 1)).toEqual([2, 1, 3])
  })

  test('a sequence that its column does not own gives keys to children too', async ({ skip }) => {
    skip(driver.dialect.name !== 'postgres')
    const Twig = { id: f.id(), parent: f.foreignKey('Twig', { reverse: 'twigs' }).nullable() }
    const db = await fresh(driver, defineSchema({ Twig }))
    await db.batch((b) => [
      b.sql`DROP SEQUENCE IF EXISTS "Loose"`.execute(),
      b.sql`CREATE SEQUENCE "Loose"`.execute(),
      b.sql`ALTER TABLE twig ALTER id DROP IDENTITY, ALTER id SET DEFAULT nextval('"Loose"')`.execute(),
    ])
    await db.Twig.insert({ id: 5 })
    await db.Twig.insert({ twigs: [{}] })
    expect(await db.Twig.valuesList('id', 'parentId')).toEqual([
      [5, null],
      [6, null],
      [7, 6],
    ])
  })

  test('a time of day has one spelling, and sorts by the clock', async () => {
    const schema = defineSchema({ Alarm: { id: f.id(), at: f.time().default('07:00') } })
    const db = await fresh(driver, schema)
    await db.Alarm.insertMany([{ at: '23:59:59.5' }, { at: '07:00:00.000' }, { at: '00:10' }, {}])
    const times = ['23:59:59.500000', '07:00:00', '00:10:00', '07:00:00']
    expect(await db.Alarm.valuesFlat('at')).toEqual(times)
    expect(await ids(db.Alarm.filter({ at: '07:00' }))).toEqual([2, 4])
    expect(await ids(db.Alarm.filter({ at__in: ['23:59:59.50', '00:10'] }))).toEqual([1, 3])
    expect(await ids(db.Alarm.filter({ at__gt: '23:59:59' }))).toEqual([1])
    expect(await pagedIds(db.Alarm.orderBy('at'), 1)).toEqual([3, 2, 4, 1])
    expect(await db.Alarm.aggregate({ last: max('at') })).toEqual({ last: times[0] })
    await expect(db.Alarm.insert({ at: '25:00' })).rejects.toThrow('takes a time of day')
  })

  test('arrays keep their items on PostgreSQL, and are refused by name elsewhere', async () => {
    const schema = defineSchema({
      Listed: {
        id: f.id(),
        words: f.array(f.text().nullable()).default(['a,b']),
        counts: f.array(f.int64()),
        prices: f.array(f.decimal(30, 2)),
        flags: f.array(f.bool()),
        times: f.array(f.datetime()).nullable(),
      },
    })
    if (driver.dialect.name !== 'postgres') {
      await expect(syncdb(connect(schema, driver))).rejects.toThrow(/'array'.* on postgres/)
      return
    }
    const db = await fresh(driver, schema)
    const row = {
      words: ['NULL', null, '"{\\}"', ''],
      counts: [2n ** 63n - 1n],
      prices: ['12345678901234567890.10'],
      flags: [true, false],
      times: [new Date(1234)],
    }
    expect(await db.Listed.insert(row)).toEqual({ id: 1, ...row })
    const empty = { counts: [], prices: [], flags: [] }
    await db.Listed.insertMany([empty, empty])
    await db.Listed.updateOne(3, { flags: [false] })
    expect(await db.Listed.all()).toEqual([
      { id: 1, ...row },
      { id: 2, ...empty, words: ['a,b'], times: null },
      { id: 3, ...empty, words: ['a,b'], times: null, flags: [false] },
    ])
    await expect(db.Listed.insert({ ...row, flags: ['yes'] })).rejects.toThrow('true or false')
  })

  test('an insert gives the defaults that the database computed', async () => {
    const schema = defineSchema({
      Ticket: {
        id: f.id(),
        code: f.string(9).unique(),
        seats: f.int().databaseDefault('6 * 7'),
        state: f.string(9).nullable().databaseDefault("lower('NEW')"),
      },
      Stub: {
        id: f.id(),
        ticket: f.foreignKey('Ticket', { reverse: 'stubs' }),
        seats: f.int().databaseDefault('1 + 1'),
      },
    })
    const db = await fresh(driver, schema)
    const computed = { seats: 42, state: 'new' }
    expect(await db.Ticket.insert({ code: 'a' })).toEqual({ id: 1, code: 'a', ...computed })
    const given = { id: 5, code: 'b', state: null }
    expect(await db.Ticket.insert(given)).toEqual({ ...given, seats: 42 })
    const withStubs = await db.Ticket.insert({ code: 'c', stubs: [{}, { seats: 9 }] })
    expect(withStubs).toEqual({ id: 6, code: 'c', ...computed })
    expect(await db.Stub.valuesList('ticketId', 'seats')).toEqual([
      [6, 2],
      [6, 9],
    ])
    await db.Ticket.insertMany([{ code: 'd' }, { code: 'e', seats: 1 }, { code: 'f' }])
    const changed = [{ code: 'e' }, { code: 'f', seats: 2 }, { code: 'g' }]
    await db.Ticket.upsertMany(changed, { conflict: ['code'] })
    const seats = await db.Ticket.filter({ code__gte: 'd' }).valuesObject('code', 'seats')
    expect(seats).toEqual({ d: 42, e: 1, f: 2, g: 42 })
  })

  test('a key that the database computes is given back, or refused before the write', async () => {
    const schema = defineSchema({
      Pass: { code: f.string(9).primaryKey().databaseDefault("upper('key')") },
    })
    const db = await fresh(driver, schema)
    if (driver.dialect.name === 'mysql') {
      await expect(db.Pass.insert({})).rejects.toThrow('The database computes Pass.code')
      expect(await db.Pass.count()).toBe(0)
    } else {
      expect(await db.Pass.insert({})).toEqual({ code: 'KEY' })
    }
  })

  test('a read-only model reads a view, and refuses every write', async () => {
    const schema = defineSchema(
      {
        Hive: { id: f.id(), bees: f.int() },
        BigHive: { hive: f.oneToOne('Hive', { reverse: 'big' }).primaryKey(), bees: f.int() },
      },
      { models: { BigHive: { readOnly: true } } },
    )
    const dropView = () => connect(schema, driver).sql(['DROP VIEW IF EXISTS big_hive']).execute()
    await dropView()
    const db = await fresh(driver, schema)
    await db.sql`CREATE VIEW big_hive AS SELECT id AS hive_id, bees FROM hive WHERE bees > 5`.execute()
    await db.Hive.insertMany([{ bees: 1 }, { bees: 9 }])
    expect(await db.BigHive.all()).toEqual([{ hiveId: 2, bees: 9 }])
    expect(await ids(db.Hive.filter({ big__bees: 9 }))).toEqual([2])
    const writes = [
      () => db.BigHive.insert({ hiveId: 1, bees: 7 }),
      () => db.BigHive.upsert({ hiveId: 1, bees: 7 }),
      () => db.BigHive.updateOne(2, { bees: 7 }),
      () => db.BigHive.allRows().delete(),
      () => db.Hive.insert({ bees: 7, big: { bees: 7 } }),
    ]
    for (const write of writes) {
      await expect(write()).rejects.toMatchObject({ code: 'MODEL_READ_ONLY' })
    }
    expect(await db.Hive.allRows().delete()).toBe(2)
    await dropView()
  })

  test('a JSON field with a schema checks what is written and what is bound', async () => {
    const look = t.object({ theme: t.enum(['dark', 'light']), size: t.int().default(12) })
    const schema = defineSchema({ Screen: { id: f.id(), look: f.json(look) } })
    const db = await fresh(driver, schema)
    await db.Screen.insert({ look: { theme: 'dark' } })
    expect(await db.Screen.valuesFlat('look')).toEqual([{ theme: 'dark', size: 12 }])
    const wrong = { look: { theme: 'pink' } }
    await expect(db.Screen.updateOne(1, wrong)).rejects.toThrow('does not fit its schema at theme')
    const { validate } = t.model(schema.models.Screen, ['look'])['~standard']
    expect(validate(wrong).issues).toMatchObject([{ path: ['look', 'theme'] }])
    expect(validate({ look: { theme: 'light' } }).value.look).toEqual({ theme: 'light', size: 12 })
  })

  test('a decimal with a large scale holds ordinary values', async () => {
    const db = await fresh(driver, defineSchema({ Rate: { id: f.id(), value: f.decimal(65, 30) } }))
    const padded = (text) => text.padEnd(text.indexOf('.') + 31, '0')
    const values = ['1000000.1', '-1000000.', '0.00000000000000000000000001', '123456789012345.']
    await db.Rate.insertMany(values.map((value) => ({ value })))
    expect(await db.Rate.valuesFlat('value')).toEqual(values.map(padded))
    const many = [...range(150).map((number) => `${number}.01`), values[0], values[2]]
    expect(await ids(db.Rate.filter({ value__in: many }))).toEqual([1, 3])
    expect(await pagedIds(db.Rate.orderBy('value'), 1)).toEqual([2, 3, 1, 4])
    const { total } = await db.Rate.filter({ id__lte: 2 }).aggregate({ total: sum('value') })
    expect(total).toBe(padded('0.1'))
    expect((await db.Rate.updateOne(1, { value: add('-1000000') })).value).toBe(padded('0.1'))
    expect((await db.Rate.updateOne(1, { value: multiply('3') })).value).toBe(padded('0.3'))
    if (driver.dialect.name === 'sqlite') {
      await expect(db.Rate.insert({ value: '1.000000000000001' })).rejects.toThrow('15 digits')
    }
  })
}
