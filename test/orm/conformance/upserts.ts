import * as fc from 'fast-check'
import { add, defineSchema, f } from 'skep/orm'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { failure, fresh } from './world.ts'

const schema = defineSchema(
  {
    Item: {
      id: f.id(),
      sku: f.string(9).unique(),
      code: f.int().nullable().unique(),
      price: f.int().default(0),
      note: f.string(9).default(''),
    },
    Shift: { id: f.id(), at: f.datetime({ local: true }) },
  },
  { tablePrefix: 'u_' },
)

export function upserts(open) {
  let db
  beforeAll(async () => {
    db = await fresh(await open(), schema, { timeZone: 'Asia/Tokyo' })
  })
  const clear = () => db.Item.allRows().delete()
  beforeEach(clear)
  const bySku = { conflict: ['sku'] }

  test('of rows that conflict the later one wins, whatever fields each gives', async () => {
    const row = fc.record(
      {
        sku: fc.constantFrom('a', 'b', 'c'),
        hasKey: fc.boolean(),
        price: fc.nat(9),
        note: fc.constantFrom('x', 'y'),
      },
      { requiredKeys: ['sku'] },
    )
    let nextKey = 1_000_000
    const agrees = async (given) => {
      await clear()
      const rows = given.map(({ hasKey, ...values }) => {
        nextKey += 1000
        return hasKey ? { id: nextKey, ...values } : values
      })
      await db.Item.upsertMany(rows, bySku)
      const expected = {}
      for (const { hasKey, ...values } of given) {
        expected[values.sku] = { price: 0, note: '', ...expected[values.sku], ...values }
      }
      const stored = await db.Item.values('sku', 'price', 'note')
      expect(Object.fromEntries(stored.map((item) => [item.sku, item]))).toEqual(expected)
    }
    const property = fc.asyncProperty(fc.array(row, { maxLength: 7 }), agrees)
    await fc.assert(property, { seed: 4, numRuns: 40 })
  })

  test('a row can take a unique value that an earlier row gave up', async () => {
    await db.Item.insertMany([{ sku: 'z', code: 1 }, { sku: 'b' }])
    const rows = [
      { sku: 'c', code: 9 },
      { sku: 'z', code: 2, price: 5 },
      { sku: 'b', code: 1 },
    ]
    await db.Item.upsertMany(rows, bySku)
    expect(await db.Item.valuesObject('sku', 'code')).toEqual({ b: 1, c: 9, z: 2 })
  })

  test('new rows get their automatic keys in the order given', async () => {
    await db.Item.upsertMany([{ sku: 'z' }, { sku: 'a' }, { sku: 'm' }], bySku)
    expect(await db.Item.valuesFlat('sku')).toEqual(['z', 'a', 'm'])
  })

  test('an upsert that changes its conflict field gives the row', async () => {
    const rename = () => db.Item.upsert({ sku: 'a', price: 1 }, { ...bySku, update: { sku: 'b' } })
    const inserted = await rename()
    expect(inserted.sku).toBe('a')
    expect(await rename()).toEqual({ ...inserted, sku: 'b' })
    expect((await rename()).sku).toBe('a')
  })

  test.each([[null], [add(1)]])('one that would lose its row writes nothing', async (code) => {
    await db.Item.insert({ sku: 'a', code: 1 })
    const upsert = db.Item.upsert({ sku: 'a', code: 1 }, { conflict: ['code'], update: { code } })
    expect((await failure(upsert)).code).toBe('QUERY_INVALID')
    expect(await db.Item.valuesFlat('code')).toEqual([1])
  })

  test('a key is refused if it leaves no room for the automatic ones after it', async () => {
    const error = await failure(db.Item.insert({ id: Number.MAX_SAFE_INTEGER, sku: 'a' }))
    expect([error.code, error.fields]).toEqual(['VALUE_INVALID', ['id']])
  })

  test('a local time is refused if the clocks of its zone put it past the year 9999', async () => {
    const error = await failure(db.Shift.insert({ at: new Date('9999-12-31T15:00:00Z') }))
    expect([error.code, await db.Shift.count()]).toEqual(['VALUE_INVALID', 0])
    const times = [new Date('0001-01-01T00:00:00Z'), new Date('9999-12-31T14:59:59.999Z')]
    await db.Shift.insertMany(times.map((at) => ({ at })))
    expect(await db.Shift.valuesFlat('at')).toEqual(times)
  })
}
