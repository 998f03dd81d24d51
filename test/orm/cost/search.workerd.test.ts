// docs/search.md has these figures.
import { env } from 'cloudflare:workers'
import { defineSchema, f, or } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { buildSearchIndex, matches, relevance, searchIndex } from 'skep/orm/search'
import { beforeAll, expect, test } from 'vitest'
import { matchesModel } from '../../../src/admin/resources/search.ts'
import { modelNamed, sessionOf } from '../../../src/orm/api/connect.ts'
import { fresh, range } from '../conformance/world.ts'

const schema = defineSchema(
  { Doc: { id: f.id(), title: f.string(), body: f.text(), views: f.int().default(0) } },
  { models: { Doc: { search: searchIndex(['title', 'body'], { weights: { title: 3 } }) } } },
)

/** D1, with each call sent as a batch so that it tells what it read and wrote. */
function metered() {
  const driver = d1(env.DB)
  let cost = { trips: 0, read: 0, written: 0 }
  const client = {
    prepare: (sql) => env.DB.prepare(sql),
    async batch(statements) {
      const results = await env.DB.batch(statements)
      cost.trips++
      for (const { meta } of results) {
        cost.read += meta.rows_read
        cost.written += meta.rows_written
      }
      return results
    },
  }
  const batch = (_, statements) => driver.batch(client, statements)
  const execute = async (_, statement) => (await batch(_, [statement]))[0]
  async function costOf(work) {
    cost = { trips: 0, read: 0, written: 0 }
    await work()
    return cost
  }
  return { driver: { ...driver, batch, execute }, costOf }
}

const { driver, costOf } = metered()
let db

// Every document has "everywhere", 1,000 have "some", and 10 have "zq" and "quokka".
beforeAll(async () => {
  db = await fresh(driver, schema)
  const bodyOf = (at) => `${at % 50 ? '' : 'some'} ${at % 5000 ? '' : 'zq quokka'}`
  await db.Doc.insertMany(range(50_000, (at) => ({ title: 'everywhere', body: bodyOf(at) })))
}, 60_000)

const best = (text) =>
  db.Doc.filter(matches(text))
    .annotate({ score: relevance(text) })
    .orderBy('-score')
    .limit(20)

test.each([
  ['quokka', 10],
  ['quok*', 10],
  ['everywhere zq', 10],
  ['every* zq', 10],
  ['everywhere quok*', 10],
  ['some', 1000],
  ['everywhere some', 1000],
])('a search for %s reads rows in proportion to its matches', async (text, found) => {
  const rows = db.Doc.filter(matches(text))
  expect(await rows.count()).toBe(found)
  const reads = [
    () => rows.count(),
    () => best(text).all(),
    () => rows.orderBy('-id').pageAfter(undefined, 5),
    () => db.Doc.filter(or(matches(text), { id: 7 })).count(),
  ]
  const counts = []
  for (const read of reads) counts.push((await costOf(read)).read)
  expect(Math.max(...counts)).toBeLessThan(found * 35)
})

test.each(['everywhere quok', 'quok everywhere'])('so does the admin for %s', async (text) => {
  const model = modelNamed(sessionOf(db).catalog, 'Doc')
  const paths = ['title', 'body'].map((name) => ({ text: name }))
  const rows = db.Doc.filter(matchesModel(model, paths, text))
  expect(await rows.count()).toBe(10)
  expect((await costOf(() => rows.count())).read).toBeLessThan(1000)
})

test('a write costs in proportion to its words, in one round trip', async () => {
  const words = (start) => range(100, (at) => `${start}${at}`).join(' ')
  const id = 60_000
  const doc = { id, title: 'one', body: words('a') }
  const writes = {
    insert: () => db.Doc.insert(doc),
    otherField: () => db.Doc.updateOne(id, { views: 1 }),
    oneWord: () => db.Doc.updateOne(id, { body: doc.body.replace('a50', 'new') }),
    allWords: () => db.Doc.updateOne(id, { body: words('b') }),
    sameUpsert: () => db.Doc.upsert({ ...doc, body: words('b') }),
    delete: () => db.Doc.deleteOne(id),
  }
  const costs = {}
  for (const [name, write] of Object.entries(writes)) costs[name] = await costOf(write)
  const near = (rows) => expect.closeTo(rows, -1)
  expect(costs).toEqual({
    insert: { trips: 1, read: near(204), written: 305 },
    otherField: { trips: 1, read: 2, written: 1 },
    oneWord: { trips: 1, read: near(721), written: 9 },
    allWords: { trips: 1, read: near(820), written: 405 },
    sameUpsert: { trips: 1, read: near(714), written: 1 },
    delete: { trips: 1, read: near(405), written: 102 },
  })
})

test('so do a large upsert and a step of a build', async () => {
  const body = range(100, (at) => `w${at}`).join(' ')
  const docs = range(200, (at) => ({ id: at + 1, title: '', body }))
  const upsert = await costOf(() => db.Doc.upsertMany(docs))
  const step = await costOf(() => buildSearchIndex(db, 'Doc', { maxSteps: 1 }))
  const words = 200 * 100
  // A build first counts the documents.
  expect(Math.max(upsert.read, step.read - 50_000)).toBeLessThan(words * 12)
  expect(Math.max(upsert.written, step.written)).toBeLessThan(words * 4.1)
})
