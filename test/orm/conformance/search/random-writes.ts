import * as fc from 'fast-check'
import { add, FieldError, NoRowError } from 'skep/orm'
import { matches } from 'skep/orm/search'
import { test } from 'vitest'
import { clear, expectFreshIndex } from './library.ts'

const word = fc.constantFrom('bee', 'Bee', 'wax', 'é', '蜜蜂')
const text = fc.array(word, { maxLength: 3 }).map((words) => words.join(' '))
const id = fc.integer({ min: 1, max: 4 })
const slug = fc.constantFrom('a', 'b', 'c')
const texts = { title: text, body: fc.option(text) }
const record = (fields, requiredKeys = []) =>
  fc.record(fields, { requiredKeys, noNullPrototype: true })
const some = (item) => fc.array(item, { minLength: 1, maxLength: 4 })

const doc = record({ id, slug, ...texts, shelfId: fc.constant(1) })
const sluggedDoc = record({ slug, ...texts }, ['slug'])
const changes = record({ ...texts, views: fc.constant(add(1)) }, ['views'])
const update = fc.oneof(fc.constant(undefined), fc.subarray(['title', 'body', 'views']), changes)
const label = record({ name: fc.constantFrom('bee', 'BEE', 'bee wax'), about: text }, ['name'])
const nested = record({ ...texts, parts: some(record(texts)), summary: record({ text }, ['text']) })

/** Each is data, so that a failure prints it. */
const filter = fc.oneof(record({ title: text }), record({ id__gt: id }, ['id__gt']), word)
const filtered = (db, given) =>
  db.Doc.allRows().filter(typeof given === 'string' ? matches(given) : given)

const kinds = {
  insert: [(db, row) => db.Doc.insert(row), doc],
  insertNested: [(db, row) => db.Doc.insert(row), nested],
  insertShelf: [(db, docs) => db.Shelf.insert({ docs }), some(record(texts))],
  insertMany: [(db, rows) => db.Doc.insertMany(rows), some(doc)],
  upsert: [
    (db, row, update) => db.Doc.upsert(row, { conflict: ['slug'], update }),
    sluggedDoc,
    update,
  ],
  upsertBySlug: [
    (db, rows, update) => db.Doc.upsertMany(rows, { conflict: ['slug'], update }),
    some(sluggedDoc),
    update,
  ],
  upsertByKey: [(db, rows, update) => db.Doc.upsertMany(rows, { update }), some(doc), update],
  upsertLabels: [(db, rows) => db.Label.upsertMany(rows, { conflict: ['name'] }), some(label)],
  update: [(db, where, values) => filtered(db, where).update(values), filter, changes],
  updateFirst: [
    (db, where, values) => filtered(db, where).limit(1).update(values),
    filter,
    changes,
  ],
  updateOne: [(db, key, values) => db.Doc.updateOne(key, values), id, changes],
  delete: [(db, where) => filtered(db, where).limit(1).delete(), filter],
  cascade: [(db) => db.Shelf.filter({ id__gt: 1 }).delete()],
}

const write = fc.oneof(
  ...Object.entries(kinds).map(([name, [, ...given]]) => fc.tuple(fc.constant(name), ...given)),
)
const send = (db, [name, ...given]) => kinds[name][0](db, ...given)

const ways = {
  async alone(db, writes) {
    for (const each of writes) await send(db, each)
  },
  batch: (db, writes) => db.batch((b) => writes.map((each) => send(b, each))),
  transaction: (db, writes) => db.transaction((inside) => ways.alone(inside, writes)),
  scoped: (db, writes) => ways.alone(db.scoped({ Doc: { shelfId: 1 } }), writes),
  checkedScope: (db, writes) => ways.batch(db.scoped({ Doc: { views__lt: 2 } }), writes),
  getOrCreate: (db) => db.Doc.getOrCreate({ slug: 'c' }, { title: 'made' }),
}

function ignoreRefusal(error) {
  if (!(error instanceof FieldError || error instanceof NoRowError)) throw error
}

export function randomWrites(world) {
  test('any sequence of writes leaves the index equal to a fresh build', async () => {
    const { db, interactive } = world
    const way = fc.constantFrom(
      ...Object.keys(ways).filter((name) => interactive || name !== 'transaction'),
    )
    const steps = fc.array(fc.tuple(way, fc.array(write, { minLength: 1, maxLength: 2 })), {
      minLength: 5,
      maxLength: 8,
    })
    const holds = async (sequence) => {
      await clear(db)
      const docs = [
        { id: 1, slug: 'a', title: 'bee wax' },
        { id: 2, title: 'wax', body: 'bee' },
      ]
      await db.Shelf.insert({ id: 1, docs })
      for (const [name, writes] of sequence) await ways[name](db, writes).catch(ignoreRefusal)
      await expectFreshIndex(db)
    }
    await fc.assert(fc.asyncProperty(steps, holds), { seed: 7, numRuns: 15 })
  })
}
