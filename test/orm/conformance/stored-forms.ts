// Times in the forms that other tools store them in, and UUIDs.
import { connect, defineSchema, f, max, min, ref, uuidv7 } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { failure, fresh, ids, range } from './world.ts'

const moment = Date.UTC(2024, 5, 1, 10)
const quoted = (...texts) => texts.map((text) => `'${text}'`)
const micros = (zone = '') =>
  quoted(
    ...['09:59:59.999999', '10:00:00', '10:00:00.000900', '10:00:01'].map(
      (time) => `2024-06-01 ${time}${zone}`,
    ),
  )
const epoch = (type) => [
  ['seconds', type, [-1, 0, 0, 1].map((step) => moment / 1000 + step), moment / 1000 + 7],
  ['milliseconds', type, [-1, 0, 0, 1].map((step) => moment + step), moment + 7250],
]

/**
 * For each dialect: a form, its column's type, and SQL for a time before `moment`, two that read as
 * `moment`, and one after it. Last is what a write of 7.25 s later must store.
 */
const forms = {
  sqlite: [
    ...epoch('integer'),
    [
      'sqlite',
      'datetime',
      quoted(
        '2024-06-01 09:59:59',
        '2024-06-01 10:00:00',
        '2024-06-01 10:00:00.000',
        '2024-06-01 10:00:00.001',
      ),
      '2024-06-01 10:00:07.250',
    ],
    ['microseconds', 'datetime', micros(), '2024-06-01 10:00:07.250000'],
    [
      'offset',
      'datetime',
      quoted(
        '2024-06-01T11:59:00+02:00',
        '2024-06-01T10:00:00.000+00:00',
        '2024-06-01 05:00:00-05:00',
        '2024-06-01T10:00:01Z',
      ),
      '2024-06-01T10:00:07.250+00:00',
    ],
  ],
  postgres: [...epoch('bigint'), ['microseconds', 'timestamptz', micros('Z')]],
  mysql: [
    ...epoch('bigint'),
    ['microseconds', 'datetime(6)', micros(), '2024-06-01 10:00:07.250000'],
    [
      'timestamp',
      'timestamp(6) NULL',
      [-0.000001, 0, 0.0009, 1].map(
        (step) => `from_unixtime(${(moment / 1000 + step).toFixed(6)})`,
      ),
    ],
  ],
}

export function storedForms(open) {
  let driver
  beforeAll(async () => {
    driver = await open()
  })

  test('times read, filter, sort and write in each form', async () => {
    for (const [stored, type, values, written] of forms[driver.dialect.name]) {
      const db = connect(
        defineSchema({ Logged: { id: f.id(), at: f.datetime({ stored }) } }),
        driver,
      )
      await db.sql(['DROP TABLE IF EXISTS logged']).execute()
      await db.sql([`CREATE TABLE logged (id integer PRIMARY KEY, at ${type})`]).execute()
      await db
        .sql([`INSERT INTO logged VALUES ${values.map((value, at) => `(${at + 1}, ${value})`)}`])
        .execute()
      const at = new Date(moment)
      expect(await db.Logged.filter({ id__in: [2, 3] }).valuesFlat('at'), stored).toEqual([at, at])
      const lookups = { exact: at, gt: at, gte: at, lt: at, lte: at, in: [at], between: [at, at] }
      const found = await Promise.all(
        Object.entries(lookups).map(([name, value]) =>
          ids(db.Logged.filter({ [`at__${name}`]: value })),
        ),
      )
      expect(found, stored).toEqual([[2, 3], [4], [2, 3, 4], [1], [1, 2, 3], [2, 3], [2, 3]])
      const { next } = await db.Logged.orderBy('-at').pageAfter(null, 2)
      expect(
        (await db.Logged.orderBy('-at').pageAfter(next)).rows.map(({ id }) => id),
        stored,
      ).toEqual([2, 1])
      const { first, last } = await db.Logged.aggregate({ first: min('at'), last: max('at') })
      expect([first < at, last > at], stored).toEqual([true, true])

      const later = new Date(moment + 7250)
      const kept = stored === 'seconds' ? new Date(moment + 7000) : later
      expect((await db.Logged.insert({ id: 5, at: later })).at, stored).toEqual(kept)
      expect(await db.Logged.filter({ at }).update({ at: later }), stored).toBe(2)
      expect(await db.Logged.filter({ at: later }).valuesFlat('at'), stored).toEqual([
        kept,
        kept,
        kept,
      ])
      if (written) {
        expect(await db.sql`SELECT at FROM logged WHERE id = 5`.valuesFlat()).toEqual([written])
      }
    }
  })

  test('a table can be made for each form, and one that the database lacks is refused', async () => {
    const at = new Date(moment)
    const withForm = (stored) =>
      defineSchema({ Logged: { id: f.id(), at: f.datetime({ stored }).default(at) } })
    for (const [stored] of forms[driver.dialect.name]) {
      const db = await fresh(driver, withForm(stored))
      await db.Logged.insertMany([{}, { at }])
      expect(await db.Logged.filter({ at }).count(), stored).toBe(2)
    }
    const foreign = withForm(driver.dialect.name === 'mysql' ? 'offset' : 'timestamp')
    expect((await failure(fresh(driver, foreign))).code).toBe('TYPE_UNSUPPORTED')
    expect((await failure(connect(foreign, driver).Logged.insert({}))).code).toBe(
      'TYPE_UNSUPPORTED',
    )
  })

  test('a UUID is a key and a foreign key, and new ones sort by time', async () => {
    const schema = defineSchema(
      {
        Team: {
          id: f.uuid().primaryKey().default(uuidv7),
          n: f.int(),
          rivals: f.manyToMany('Team', { reverse: 'rivalOf' }),
        },
        Player: {
          id: f.id(),
          team: f.foreignKey('Team', { reverse: 'players' }),
          name: f.string(),
        },
      },
      { tablePrefix: 'i_' },
    )
    const db = await fresh(driver, schema)
    await db.Team.insertMany(range(300, (n) => ({ n })))
    expect(await db.Team.valuesFlat('n')).toEqual(range(300))
    const first = await db.Team.first()
    const { id } = await db.Team.insert({ n: -1, players: [{ name: 'Ann' }], rivals: [first] })
    expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/)
    const team = await db.Team.related('players', 'rivals').get(id.toUpperCase())
    expect([team.id, team.players[0].teamId, team.rivals]).toEqual([id, id, [first]])
    const end = id.slice(-12)
    for (const lookups of [
      { id__endswith: end },
      { id__icontains: end.toUpperCase() },
      { id__startswith: id },
      { id__gt: first.id, players__name: 'Ann' },
    ]) {
      expect(await ids(db.Team.filter(lookups))).toEqual([id])
    }
    expect(await db.Team.filter({ id__in: [id, first.id] }).aggregate({ top: max('id') })).toEqual({
      top: id,
    })
    const { next } = await db.Team.pageAfter(null, 300)
    expect((await db.Team.pageAfter(next)).rows).toEqual([{ id, n: -1 }])
    expect((await failure(db.Team.get('nonsense'))).code).toBe('VALUE_INVALID')
    expect((await failure(db.Player.filter({ name: ref('teamId') }).all())).message).toContain(
      'another form',
    )
  })

  test("PostgreSQL's own enums and jsonb are read, filtered and written", async ({ skip }) => {
    if (driver.dialect.name !== 'postgres') skip()
    const db = connect(
      defineSchema({ Diary: { id: f.id(), mood: f.enum(['sad', 'glad']), data: f.json() } }),
      driver,
    )
    for (const text of [
      'DROP TYPE IF EXISTS mood CASCADE',
      'DROP TABLE IF EXISTS diary',
      "CREATE TYPE mood AS ENUM ('sad', 'glad')",
      'CREATE TABLE diary (id serial PRIMARY KEY, mood mood, data jsonb)',
    ]) {
      await db.sql([text]).execute()
    }
    await db.Diary.insertMany([
      { mood: 'glad', data: { a: 1 } },
      { mood: 'glad', data: [] },
    ])
    await db.Diary.upsert({ id: 2, mood: 'sad', data: 'x' })
    expect(await db.Diary.filter({ mood: 'glad' }).all()).toEqual([
      { id: 1, mood: 'glad', data: { a: 1 } },
    ])
    expect(
      await ids(db.Diary.filter({ mood__in: ['sad', 'glad'], mood__icontains: 'SA' })),
    ).toEqual([2])
    expect((await failure(db.Diary.filter({ mood: 'mad' }).all())).status).toBe(422)
  })
}
