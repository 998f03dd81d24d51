import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, fresh } from './world.ts'

export function tables(open) {
  test('adds missing tables, columns and indexes, and keeps the rows', async () => {
    const driver = await open()
    const added = {
      code: f.string(9).nullable().unique(),
      note: f.text().default("it's \\ é"),
      label: f.string(9).default("it's \\ é"),
      price: f.decimal(5, 2).default('1.5'),
      open: f.bool().default(true),
      since: f.datetime().default(new Date(1000)),
      meta: f.json().default({ a: [1] }),
      mark: f.bytes().default(Uint8Array.of(0, 255)),
      big: f.int64().default(9007199254740993n),
      yard: f.foreignKey('Yard', { reverse: 'hives', onDelete: 'setNull' }).nullable(),
    }
    const grown = defineSchema({ Hive: { id: f.id(), ...added }, Yard: { id: f.id() } })
    await fresh(driver, grown)
    const { id } = await (await fresh(driver, defineSchema({ Hive: { id: f.id() } }))).Hive.insert(
      {},
    )
    const db = connect(grown, driver)
    await db.sql`DROP TABLE yard`.execute()
    await syncdb(db)
    await syncdb(db)
    const yard = await db.Yard.insert({})
    const made = await db.Hive.insert({ code: 'a', yardId: yard.id })
    expect(await db.Hive.get(id)).toEqual({ ...made, id, code: null, yardId: null })
    expect((await failure(db.Hive.insert({ code: 'a' }))).fields).toEqual(['code'])
    await db.Yard.deleteOne(yard)
    expect((await db.Hive.get(made)).yardId).toBeNull()
    const required = connect(defineSchema({ Hive: { id: f.id(), size: f.int() } }), driver)
    expect(await failure(syncdb(required))).toMatchObject({
      code: 'SYNCDB_REFUSED',
      message: expect.stringContaining('hive.size'),
    })
  })

  test('takes awkward names, and drops filled tables that point at each other', async () => {
    const schema = defineSchema(
      {
        Order: {
          id: f.id().column('the "key"'),
          group: f.int().column('a`b?'),
          in: f.foreignKey('Select', { reverse: 'orders' }).nullable(),
        },
        Select: {
          order: f.oneToOne('Order', { reverse: 'select' }).primaryKey(),
          peers: f.manyToMany('Order', { reverse: 'peers', table: 'from' }),
        },
      },
      { models: { Order: { table: 'Order $1' } } },
    )
    const db = await fresh(await open(), schema)
    await db.Order.insert({ id: 5, group: 2 })
    await db.Select.insert({ orderId: 5, peers: [5] })
    await db.Order.updateOne(5, { inId: 5 })
    expect(
      await db.Order.filter({ in__peers__select__order__group: 2 }).related('in').all(),
    ).toEqual([{ id: 5, group: 2, inId: 5, in: { orderId: 5 } }])
    await syncdb(db, { force: true })
    expect(await db.Order.count()).toBe(0)
  })
}
