import { connect, or } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import * as plain from './cases.ts'
import { computedReads, computedWrites } from './computed-cases.ts'
import { openLibrary, schema, tables } from './library.ts'

const { cursors } = plain
const reads = (db) => ({ ...plain.reads(db), ...computedReads(db) })
const writes = (db) => ({ ...plain.writes(db), ...computedWrites(db) })

/**
 * Counts the rows that queries read. `open` gives a `driver`, `measure(work)`, which gives the rows
 * that the database read during the work, and optionally `analyze(table)`. It sets
 * `sortsByJoinedFields` if the database cannot take an order from a joined table's index.
 */
export function costs(open) {
  let db
  let meter
  beforeAll(async () => {
    meter = await open()
    db = await openLibrary(meter.driver)
    for (const table of tables) await meter.analyze?.(table)
  }, 120_000)

  async function measured(work) {
    let answer
    const cost = await meter.measure(async () => {
      answer = await work()
    })
    return { answer, cost }
  }
  const byHand = (texts) =>
    measured(async () => {
      const results = []
      for (const text of texts) results.push(await db.sql([text]).valuesFlat())
      return results[0].map(Number)
    })
  const budget = (cost) => 2 * cost + 100

  test.each(Object.keys(reads({})))('%s reads no more than SQL by hand', async (name) => {
    const [query, ...texts] = reads(db)[name]
    const ours = await measured(query)
    const theirs = await byHand(texts)
    expect(ours.answer).toEqual(theirs.answer)
    expect(ours.cost).toBeLessThanOrEqual(budget(theirs.cost))
  })

  test.each(cursors.map(([order, skip, filter = {}]) => [order, skip, filter]))(
    'a cursor by %j after %i rows of %j starts where it left off',
    async (order, skip, filter) => {
      const sorted = connect(schema, db.driver, { rowLimit: -1 })
        .Book.select('id')
        .filter(filter)
        .orderBy(...order)
      const { next } = await sorted.pageAfter(null, skip)
      const { answer, cost } = await measured(() => sorted.pageAfter(next, 20))
      expect(answer.rows).toEqual(await sorted.limit(20, skip).all())
      // PostgreSQL finds 10 nulls in key order by walking 200 rows, as its index lacks the key.
      expect(cost).toBeLessThanOrEqual(250)
    },
  )

  test('an order by a joined field walks its index, under a cursor too', async ({ skip }) => {
    skip(meter.sortsByJoinedFields === true)
    const sorted = db.Book.filter({ state: 'sold' }).select('id').orderBy('writer__name')
    const first = await measured(() => sorted.pageAfter(null, 20))
    const { next } = await sorted.pageAfter(null, 1000)
    const later = await measured(() => sorted.pageAfter(next, 20))
    expect(later.answer.rows).toEqual(await sorted.limit(20, 1000).all())
    expect(Math.max(first.cost, later.cost)).toBeLessThanOrEqual(200)
  })

  test('a scan is counted, so the budgets can fail', async () => {
    const { cost } = await measured(() => db.Book.filter({ pages: 5 }).count())
    expect(cost).toBeGreaterThanOrEqual(20_000)
  })

  test('explain tells a search from a scan', async () => {
    const search = await db.Book.filter({ writer__name: 'writer 7' }).orderBy('pages').explain()
    expect(search.text.split('\n').sort()).toEqual([
      'search book by book_writer_id_idx',
      'search writer by writer_name_idx',
      'sort',
    ])
    const scan = await db.Review.filter(or({ stars: 1 }, { id: 1 }))
      .orderBy('stars')
      .explain()
    expect(scan).toMatchObject({
      steps: [{ table: 'review', access: 'scan', index: null }],
      sorts: true,
    })
    const walk = await db.Book.orderBy('-at').limit(5).explain()
    expect(walk.text).toBe('scan book in the order of book_at_idx')
    expect(walk.sql).toBe(db.Book.orderBy('-at').limit(5).toSQL().sql)
  })

  test('a scan of a large table gives one warning, which names the index', async () => {
    const warnings = []
    const log = { enabled: () => false, debug() {}, warn: (message) => warnings.push(message) }
    const { Book, Genre, Review } = connect(schema, db.driver, { log, warnOnScans: true })
    await Book.filter({ writer: 7, pages: 3 }).all()
    await Book.orderBy('-at').limit(20).all()
    await Genre.filter({ name__contains: 'x' }).all()
    expect(warnings).toEqual([])
    for (const pages of [1, 2]) await Book.filter({ pages }).count()
    await Review.orderBy('-stars').first()
    await Book.filter({ title__contains: 'x' }).all()
    await Book.filter({ pages__gt: 999 }).delete()
    expect(warnings.map((message) => message.split('rows. ')[1])).toEqual([
      "This index would help: models: { Book: { indexes: [['pages']] } }.",
      "This index would help: models: { Review: { indexes: [['stars']] } }.",
      'No index can serve its lookups, so narrow it by an indexed field too.',
      "This index would help: models: { Book: { indexes: [['pages']] } }.",
    ])
  })

  test.each(Object.keys(writes({})))('%s reads little more than its rows', async (name) => {
    const [write, text] = writes(db)[name]
    const theirs = await byHand([text])
    const ours = await measured(write)
    expect([ours.answer]).toEqual(theirs.answer)
    expect(ours.cost).toBeLessThanOrEqual(budget(theirs.cost))
  })
}
