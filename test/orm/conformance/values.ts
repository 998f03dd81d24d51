import * as fc from 'fast-check'
import {
  add,
  connect,
  defineSchema,
  divide,
  f,
  InvalidValueError,
  max,
  multiply,
  or,
  subtract,
  sum,
} from 'skep/orm'
import { beforeAll, beforeEach, expect, test } from 'vitest'
import { failure, fresh, range } from './world.ts'

const integers = ['int', 'int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64']
const fields = {
  ...Object.fromEntries(integers.map((kind) => [kind, f[kind]()])),
  string: f.string(3),
  text: f.text(),
  bool: f.bool(),
  decimal: f.decimal(15, 2),
  date: f.date(),
  datetime: f.datetime(),
  json: f.json(),
  enum: f.enum(['on', 'off']),
}
const nullable = (all) =>
  Object.fromEntries(Object.entries(all).map(([name, field]) => [name, field.nullable()]))
const schema = defineSchema({
  // A table with a float or bytes is filled in another way on SQLite, so there is one of each sort.
  Plain: { id: f.id(), ...nullable(fields) },
  Every: { id: f.id(), ...nullable({ ...fields, float: f.float(), bytes: f.bytes() }) },
  Owner: {
    code: f
      .string(36)
      .primaryKey()
      .default(() => crypto.randomUUID()),
  },
  Item: { serial: f.int64().primaryKey(), owner: f.foreignKey('Owner', { reverse: 'items' }) },
  Reading: { at: f.datetime().primaryKey(), level: f.int() },
  Visit: { id: f.id(), day: f.date().setOnCreate(), at: f.datetime({ local: true }).setOnCreate() },
})

const lowest = {
  int: -(2 ** 53 - 1),
  int8: -128,
  int16: -32768,
  int32: -(2 ** 31),
  int64: -(2n ** 63n),
  uint8: 0,
  uint16: 0,
  uint32: 0,
  uint64: 0n,
  string: '',
  text: '007',
  bool: false,
  decimal: '-9999999999999.99',
  date: '0001-01-01',
  datetime: new Date('0001-01-01T00:00:00.001Z'),
  json: '2020-01-01',
  enum: 'on',
}
const highest = {
  int: 2 ** 53 - 1,
  int8: 127,
  int16: 32767,
  int32: 2 ** 31 - 1,
  int64: 2n ** 63n - 1n,
  uint8: 255,
  uint16: 65535,
  uint32: 2 ** 32 - 1,
  uint64: 2n ** 63n - 1n,
  string: '😀😀😀',
  text: '\ufeff{"a":1}\r\n\\\'',
  bool: true,
  decimal: '0.90',
  date: '9999-12-31',
  datetime: new Date('9999-12-31T23:59:59.999Z'),
  json: { z: [1.5, null], a: 'é\0' },
  enum: 'off',
}

export function values(open) {
  let db
  beforeAll(async () => {
    db = await fresh(await open(), schema)
  })
  beforeEach(() => db.batch((b) => [b.Plain.allRows().delete(), b.Every.allRows().delete()]))

  test('gives back the extremes of every kind, and finds them again', async () => {
    const more = [
      { float: -1.7976931348623157e308, bytes: new Uint8Array() },
      { float: 0.1 + 0.2, bytes: Uint8Array.of(0, 0xff, 0x80, 1) },
    ]
    for (const [model, given] of [
      [db.Plain, [lowest, highest]],
      [
        db.Every,
        [
          { ...lowest, ...more[0] },
          { ...highest, ...more[1] },
        ],
      ],
    ]) {
      const made = [await model.insert(given[0]), await model.insert(given[1])]
      await model.insertMany([...given, {}])
      const stored = await model.all()
      expect(stored.slice(0, 2)).toStrictEqual(made)
      expect(stored.slice(0, 4).map(({ id, ...row }) => row)).toStrictEqual([...given, ...given])
      expect(Object.values(stored[4]).filter((value) => value !== null)).toHaveLength(1)
      expect(Object.keys(stored[1].json)).toEqual(['z', 'a'])
      const names = Object.keys(given[0]).filter((name) => name !== 'json')
      const counts = (make) => Promise.all(names.map((name) => model.filter(make(name)).count()))
      expect(await counts((name) => ({ [name]: given[1][name] }))).toEqual(names.map(() => 2))
      expect(await counts((name) => ({ [`${name}__in`]: given.map((row) => row[name]) }))).toEqual(
        names.map(() => 4),
      )
      const { json, ...comparable } = given[1]
      expect(await model.filter(or(...range(8, () => comparable))).count()).toBe(2)
    }
  })

  test('finds every float of a long list', async () => {
    const edges = [Number.MIN_VALUE, -Number.MAX_VALUE, 2 ** 53, 1 - 2 ** -53]
    const floats = [...range(1000, (at) => Math.sin(at + 1) * 10 ** ((at % 600) - 300)), ...edges]
    await db.Every.insertMany(floats.map((float) => ({ float })))
    expect(await db.Every.filter({ float__in: floats }).count()).toBe(floats.length)
  })

  test('takes back a whole row whose key is a time', async () => {
    const row = await db.Reading.insert({ at: new Date(5), level: 1 })
    expect(await db.Reading.updateOne(new Date(5), { ...row, level: 2 })).toEqual({
      at: new Date(5),
      level: 2,
    })
  })

  test('gives back any text, float and decimal', async () => {
    const row = fc.record(
      {
        text: fc.string({ unit: 'binary' }).map((text) => text.replaceAll('\0', '\\')),
        float: fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
        decimal: fc.bigInt(100n, 10n ** 15n - 1n).map((value) => `${value}`.replace(/..$/, '.$&')),
      },
      { noNullPrototype: true },
    )
    const rows = await fc.sample(row, { seed: 1, numRuns: 150 })
    await db.Every.insertMany(rows)
    await db.Plain.insertMany(rows.map(({ float, ...rest }) => rest))
    expect(await db.Every.values('text', 'float', 'decimal')).toEqual(rows)
    expect(await db.Plain.valuesList('text', 'decimal')).toEqual(
      rows.map(({ text, decimal }) => [text, decimal]),
    )
    for (const name of ['text', 'float', 'decimal']) {
      expect(
        await db.Every.filter({ [`${name}__in`]: rows.map((each) => each[name]) }).count(),
      ).toBe(150)
    }
  })

  test.each([
    ['string', 'abcd'],
    ['string', 1],
    ['text', 'a\0'],
    ['text', '\ud800'],
    ['int8', 128],
    ['uint8', -1],
    ['int', 1.5],
    ['int', '1'],
    ['int', 2 ** 53],
    ['uint64', 2n ** 63n],
    ['uint64', -1n],
    ['float', Number.NaN],
    ['decimal', '1.005'],
    ['decimal', '10000000000000'],
    ['decimal', '1e3'],
    ['enum', 'ON'],
    ['bool', 1],
    ['date', '2023-02-29'],
    ['datetime', new Date(Number.NaN)],
    ['json', 1n],
    ['bytes', 'ab'],
  ])('refuses a %s that does not fit (%#)', async (name, value) => {
    for (const write of [
      db.Every.insertMany([{}, { [name]: value }]),
      db.Every.allRows().update({ [name]: value }),
    ].map(failure)) {
      expect(await write).toBeInstanceOf(InvalidValueError)
      expect(await write).toMatchObject({ model: 'Every', fields: [name] })
    }
    expect(await db.Every.count()).toBe(0)
  })

  test('keeps 64-bit keys and generated keys exact, through relations too', async () => {
    const serial = 9007199254740993n
    const owner = await db.Owner.insert({ items: [{ serial }] })
    await db.Item.insert({ serial: serial - 1n, ownerId: owner.code })
    expect(owner.code).toHaveLength(36)
    expect(await db.Item.related('owner').get(serial)).toEqual({
      serial,
      ownerId: owner.code,
      owner,
    })
    expect(
      (await db.Owner.related('items').get(owner.code)).items.map((item) => item.serial),
    ).toEqual([serial - 1n, serial])
    expect(await db.Item.aggregate({ all: sum('serial'), top: max('serial') })).toEqual({
      all: serial * 2n - 1n,
      top: serial,
    })
  })

  test('sums and compares decimals exactly', async () => {
    await db.Plain.insertMany([
      ...range(1000, () => ({ decimal: '0.10' })),
      { decimal: '1234567890123.45' },
      { decimal: 9 },
    ])
    expect(await db.Plain.aggregate({ total: sum('decimal') })).toEqual({
      total: '1234567890232.45',
    })
    expect(
      await db.Plain.filter({ decimal__gt: '0.105' }).orderBy('decimal').valuesFlat('decimal'),
    ).toEqual(['9.00', '1234567890123.45'])
    expect(await db.Plain.filter({ decimal: '.1' }).count()).toBe(1000)
  })

  test.each([
    ['int', 7, divide(2), 3],
    ['int', -7, divide(2), -3],
    ['uint8', 5, subtract(5), 0],
    ['int8', -100, add(200), 100],
    ['int64', 9007199254740993n, multiply(3n), 27021597764222979n],
    ['int64', 9007199254740993n, divide(1), 9007199254740993n],
    ['float', 7, divide(2), 3.5],
    ['decimal', '0.10', add('0.20'), '0.30'],
    ['decimal', '2.01', multiply('0.5'), '1.01'],
    ['decimal', '-0.05', divide(2), '-0.03'],
    ['decimal', '-0.01', divide(3), '0.00'],
    ['decimal', '100', divide('0.003'), '33333.33'],
    ['int', null, add(1), null],
  ])('works out %s arithmetic in the database (%#)', async (name, before, change, after) => {
    const { id } = await db.Every.insert({ [name]: before })
    expect((await db.Every.updateOne(id, { [name]: change }))[name]).toBe(after)
  })

  test.each([
    ['int8', 127, add(1)],
    ['uint32', 0, subtract(1)],
    ['int', 2 ** 53 - 1, add(1)],
    ['int64', 2n ** 63n - 1n, add(1)],
    ['int64', -(2n ** 63n), subtract(1)],
    ['decimal', '9999999999999.99', add('0.01')],
    ['float', 1e308, multiply(10)],
    ['int', 1, divide(0)],
    ['int', 1, multiply(1.5)],
    ['text', '1', add(1)],
  ])('refuses %s arithmetic that does not fit (%#)', async (name, before, change) => {
    await db.Every.insert({ [name]: before })
    expect(await failure(db.Every.allRows().update({ [name]: change }))).toBeInstanceOf(
      InvalidValueError,
    )
    expect(await db.Every.valuesFlat(name)).toEqual([before])
  })

  test('follows the time zone for today and for local columns', async () => {
    const inZone = (timeZone) => connect(schema, db.driver, { timeZone })
    const [east, west] = [
      await inZone('Pacific/Kiritimati').Visit.insert({}),
      await inZone('Pacific/Pago_Pago').Visit.insert({}),
    ]
    expect(east.day > west.day).toBe(true)
    expect(Math.abs(east.at - Date.now())).toBeLessThan(60_000)
    const at = new Date('2024-01-01T00:00:00Z')
    const { id } = await inZone('Asia/Tokyo').Visit.insert({ at })
    expect((await inZone('Asia/Tokyo').Visit.filter({ at }).get(id)).at).toEqual(at)
    expect((await db.Visit.get(id)).at).toEqual(new Date('2024-01-01T09:00:00Z'))
  })
}
