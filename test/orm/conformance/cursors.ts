// Columns that skep did not make hold values that a field's value cannot tell apart.
import { connect, count, defineSchema, f, ignoreCase } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { failure, fresh, range } from './world.ts'

const quoted = (texts) => texts.map((text) => `'${text}'`)
const micros = quoted([
  '2024-06-01 10:00:00.000300',
  '2024-06-01 10:00:00.000100',
  '2024-06-01 10:00:00.0009',
])
const mixedCase = quoted(['b', 'A', 'a', 'B', 'a ', 'é'])
const long = (length) => quoted(['c', 'a', 'b'].map((end) => 'x'.repeat(length) + end))

/** For each dialect: a column's type, the field that reads it, and values as SQL. */
const columns = {
  sqlite: [
    [
      'datetime',
      f.datetime(),
      [
        ...micros,
        ...quoted(['2024-06-01 10:00:00', '2024-06-01T12:00:00+02:00', '2024-06-01T10:00:00Z']),
      ],
    ],
    ['date', f.date(), quoted(['2024-06-01 00:00:00', '2024-06-01', '2024-05-31T10:00'])],
    ['real', f.decimal(10, 2), ['0.1 + 0.2', '0.3', '0.304', '0.296']],
    ['text', f.decimal(10, 2), quoted(['10.5', '9.50', '9.5'])],
    ['text', f.int(), quoted(['10', '9', '010'])],
    ['boolean', f.bool(), ['2', '-1', '0', '1']],
    ['integer', f.int64(), ['9007199254740993', '9007199254740992', '9007199254740994']],
    ['text COLLATE NOCASE', f.string(9), mixedCase],
    ['blob', f.bytes(), ["X'00ff'", "X''", "X'00'"]],
  ],
  postgres: [
    ['timestamptz', f.datetime(), micros],
    ['timestamp', f.datetime({ local: true }), [...micros, "'2024-03-31 02:30:00'"]],
    ['timestamp', f.date(), micros],
    ['real', f.float(), ['0.1', '0.3', '16777217', "'Infinity'"]],
    ['numeric', f.decimal(10, 2), ['0.304', '0.296', '0.3']],
    ['boolean', f.bool(), ['true', 'false']],
    ['char(4)', f.string(4), mixedCase],
    ['varchar(9)', f.string(9), mixedCase],
    ['bytea', f.bytes(), ["decode('00ff', 'hex')", "''", "decode('00', 'hex')"]],
  ],
  mysql: [
    ['datetime(6)', f.datetime(), micros],
    [
      'datetime',
      f.datetime({ local: true }),
      quoted(['2024-03-31 02:30:00', '2024-03-31 03:10:00']),
    ],
    ['float', f.float(), ['0.1', '0.3', '1234567.1', '1234568']],
    ['decimal(10, 4)', f.decimal(10, 2), ['0.304', '0.296', '0.3']],
    ['bigint unsigned', f.uint64(), ['18446744073709551615', '9223372036854775808', '1']],
    ['varchar(9)', f.int(), quoted(['10', '9', '010'])],
    ['tinyint(1)', f.bool(), ['2', '-1', '0', '1']],
    ["enum('low', 'mid', 'high')", f.enum(['low', 'mid', 'high']), quoted(['mid', 'high', 'low'])],
    ["enum('2', '10', '1')", f.enum(['2', '10', '1']), quoted(['1', '2', '10'])],
    ['varchar(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci', f.string(9), mixedCase],
    ['varchar(700) CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci', f.string(700), long(600)],
    ['text CHARACTER SET utf8mb4', f.text(), [...long(600), ...long(3000)]],
    ['blob', f.bytes(), long(3000)],
  ],
}

async function pagesOf(rows, size) {
  const all = []
  let next
  do {
    const page = await rows.pageAfter(next, size)
    all.push(...page.rows)
    next = page.next
  } while (next && all.length < 200)
  return all
}

export const pagedIds = async (rows, size) => (await pagesOf(rows, size)).map(({ id }) => id)

export function cursors(open) {
  let driver
  beforeAll(async () => {
    driver = await open()
  })

  test('give each row once, whatever a column stores', async () => {
    for (const [type, field, values] of columns[driver.dialect.name]) {
      const schema = defineSchema({ Adopted: { id: f.id(), value: field.nullable() } })
      const db = connect(schema, driver, { timeZone: 'Europe/Oslo' })
      const rows = [...values, 'NULL', ...values, 'NULL'].map(
        (value, at) => `(${at + 1}, ${value})`,
      )
      await db.sql(['DROP TABLE IF EXISTS adopted']).execute()
      await db.sql([`CREATE TABLE adopted (id integer PRIMARY KEY, value ${type})`]).execute()
      await db.sql([`INSERT INTO adopted VALUES ${rows.join()}`]).execute()
      for (const order of ['value', '-value']) {
        const sorted = db.Adopted.orderBy(order)
        const inOnePage = await pagedIds(sorted, 100)
        expect(inOnePage).toHaveLength(rows.length)
        expect(await pagedIds(sorted, 1), `${type} by ${order}`).toEqual(inOnePage)
      }
    }
  })

  const own = defineSchema(
    { Note: { id: f.id(), body: f.text(), rank: f.int().nullable().index(), kind: f.int() } },
    { tablePrefix: 'k_' },
  )

  test('give each row and group once where long texts start alike', async () => {
    const db = await fresh(driver, own)
    const bodies = [300, 1500, 300_000].flatMap((length) =>
      ['b', 'a', 'b'].map((end) => 'é'.repeat(length) + end),
    )
    for (const body of bodies) await db.Note.insert({ body, kind: 0 })
    for (const order of ['body', '-body']) {
      const found = await pagedIds(db.Note.orderBy(order), 2)
      expect(found.toSorted()).toEqual(range(9, (at) => at + 1))
    }
    // Folding the longest texts would take PostgreSQL seconds for each.
    const folded = db.Note.filter({ id__lte: 6 }).orderBy(ignoreCase('body'))
    expect((await pagedIds(folded, 2)).toSorted()).toEqual(range(6, (at) => at + 1))
    expect(await db.Note.orderBy('body').limit(3).valuesFlat('id')).toEqual([2, 1, 3])
    const groups = db.Note.filter({ id__lte: 6 }).groupBy('body').annotate({ n: count() })
    expect((await pagesOf(groups, 1)).map(({ n }) => n).sort()).toEqual([1, 1, 2, 2])
  })

  test('cross the nulls of an indexed field, in pages of any size', async () => {
    const db = await fresh(driver, own)
    const notes = range(12, (at) => ({
      id: at + 1,
      body: '',
      rank: at % 3 ? at % 4 : null,
      kind: at % 2,
    }))
    await db.Note.insertMany(notes)
    const rankOf = ({ rank }) => rank ?? -1
    const orders = [
      [['rank'], (a, b) => rankOf(a) - rankOf(b) || a.id - b.id],
      [['-rank'], (a, b) => rankOf(b) - rankOf(a) || b.id - a.id],
      [['-rank', 'kind'], (a, b) => rankOf(b) - rankOf(a) || a.kind - b.kind || a.id - b.id],
      [['kind', 'rank'], (a, b) => a.kind - b.kind || rankOf(a) - rankOf(b) || a.id - b.id],
    ]
    for (const [order, compare] of orders) {
      const expected = notes.toSorted(compare).map(({ id }) => id)
      const sorted = db.Note.orderBy(...order)
      for (const size of [1, 4, 5]) expect(await pagedIds(sorted, size)).toEqual(expected)
      expect(await sorted.limit(6, 3).valuesFlat('id')).toEqual(expected.slice(3, 9))
      const { next } = await sorted.pageAfter(null, 3)
      const [planned] = await db.batch((b) => [b.Note.orderBy(...order).pageAfter(next, 20)])
      expect(planned.rows.map(({ id }) => id)).toEqual(expected.slice(3))
    }
  })

  test('of format 1 still open, and damaged ones answer 400', async () => {
    const db = await fresh(driver, own)
    await db.Note.insertMany([5, 7, 9].map((rank) => ({ body: '', rank, kind: 0 })))
    const after = (...items) => db.Note.orderBy('rank').pageAfter(btoa(JSON.stringify(items)))
    expect((await after(1, 'rank,id', 7, 2)).rows.map(({ id }) => id)).toEqual([3])
    for (const values of [['x', 1], [1.5, 1], [{}, 1], [7]]) {
      expect((await failure(after(2, 'rank,id', ...values))).code).toBe('CURSOR_INVALID')
    }
  })
}
