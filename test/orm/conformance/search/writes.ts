import { add, connect, defineSchema, f, fieldOf, ref, subquery } from 'skep/orm'
import { buildSearchIndex, matches, relevance, searchIndex } from 'skep/orm/search'
import { expect, test } from 'vitest'
import { failure, fresh, ids, range } from '../world.ts'
import { expectFreshIndex, found, indexRows } from './library.ts'

export function writes(world) {
  test('each row of insertMany gets its own words, over several statements', async () => {
    const { db } = world
    const padding = (at) => ' '.repeat(at % 100 ? 0 : 200_000)
    await db.Doc.insertMany(range(400, (at) => ({ title: `n${at}`, body: `all${padding(at)}` })))
    for (const at of [0, 199, 200, 399]) {
      expect(await db.Doc.filter(matches(`n${at} all`)).valuesFlat('title')).toEqual([`n${at}`])
    }
    await expectFreshIndex(db)
  })

  test('insert gives its row, and indexes the children too', async () => {
    const { db } = world
    const parts = [{ title: 'one' }, { title: 'two' }]
    const doc = await db.Doc.insert({ title: 'whole', parts, summary: { text: 'short' } })
    expect(await found(db, 'whole')).toEqual([doc.id])
    expect(await db.Doc.filter(matches('two')).valuesList('title', 'parentId')).toEqual([
      ['two', doc.id],
    ])
    expect(await db.Summary.filter(matches('short')).valuesFlat('docId')).toEqual([doc.id])
    await db.Doc.deleteOne(doc)
    expect(await indexRows(db)).toHaveLength(parts.length)
  })

  test('an update may change the very words or field that it filters by', async () => {
    const { db } = world
    await db.Doc.insertMany(range(4, (at) => ({ id: at + 1, title: 'old', body: 'kept' })))
    const last = db.Doc.filter(matches('old kept')).orderBy('-id').limit(1)
    expect(await last.update({ title: 'new', views: add(1) })).toBe(1)
    expect(await db.Doc.filter({ title: 'old', id__gt: 1 }).update({ title: 'newer' })).toBe(2)
    const answers = await Promise.all(['old', 'new', 'newer kept'].map((text) => found(db, text)))
    expect(answers).toEqual([[1], [4], [2, 3]])
    expect((await failure(db.Doc.update({ title: 'all' }))).code).toBe('CONDITION_MISSING')
  })

  test('a write that fails leaves the index as it was', async () => {
    const { db } = world
    await db.Doc.insert({ id: 1, slug: 'a', title: 'first', shelfId: null })
    const before = await indexRows(db)
    const mine = db.scoped({ Doc: { views: 0 } })
    const attempts = {
      GUARD_FAILED: () => db.Doc.allRows().update({ title: 'x' }, { expect: 2 }),
      NO_ROW: () => db.Doc.updateOne(2, { title: 'x' }),
      SCOPE_VIOLATION: () => mine.Doc.updateOne(1, { title: 'x', views: add(1) }),
      UNIQUE_VIOLATION: () =>
        db.batch((b) => [b.Doc.updateOne(1, { title: 'x' }), b.Doc.insert({ slug: 'a' })]),
    }
    for (const [code, attempt] of Object.entries(attempts)) {
      expect((await failure(attempt())).code).toBe(code)
    }
    expect(await indexRows(db)).toEqual(before)
  })

  test('an upsert indexes the fields that it writes, and no others', async () => {
    const { db } = world
    const upsert = (title, body, update) =>
      db.Doc.upsert({ slug: 'a', title, body }, { conflict: ['slug'], update })
    const { id } = await upsert('one', 'uno', [])
    await upsert('two', 'dos', [])
    expect([await found(db, 'one uno'), await found(db, 'two')]).toEqual([[id], []])
    await upsert('three', 'tres', ['body'])
    expect([await found(db, 'one tres'), await found(db, 'three')]).toEqual([[id], []])
    await upsert('four', 'cuatro', { title: 'set', slug: 'b' })
    expect([await found(db, 'set tres'), await found(db, 'one')]).toEqual([[id], []])
    await expectFreshIndex(db)
  })

  test('a key can come from fieldOf', async () => {
    const { db } = world
    const [doc] = await db.batch((b) => {
      const made = b.Doc.insert({ title: 'draft' })
      const docId = fieldOf(made, 'id')
      return [
        made,
        b.Summary.insert({ docId, text: 'first' }),
        b.Summary.upsert({ docId, text: 'second' }),
        b.Doc.updateOne(docId, { title: 'final' }),
      ]
    })
    expect(await indexRows(db)).toEqual([`final ${doc.id} title 1`, `second ${doc.id} text 1`])
  })

  test.each([
    ['a large integer', f.int64(), [2n ** 62n, 2n ** 62n + 1n]],
    ['a time', f.datetime(), [new Date(1), new Date(2)]],
    ['a UUID', f.uuid(), [crypto.randomUUID(), crypto.randomUUID()]],
  ])('a key can be %s', async (_, field, keys) => {
    const keyed = defineSchema(
      { Keyed: { key: field.primaryKey(), text: f.text() } },
      { tablePrefix: 's_', models: { Keyed: { search: searchIndex(['text']) } } },
    )
    const db = await fresh(world.driver, keyed)
    const keysOf = (text) => db.Keyed.filter(matches(text)).valuesFlat('key')
    await db.Keyed.insertMany(keys.map((key) => ({ key, text: 'old' })))
    await db.Keyed.updateOne(keys[0], { text: 'updated row' })
    await db.Keyed.upsert({ key: keys[1], text: 'upserted row' })
    const answers = () => Promise.all(['old', 'updated row', 'upserted row'].map(keysOf))
    expect(await answers()).toEqual([[], [keys[0]], [keys[1]]])
    await db.sql`DELETE FROM s_keyed_search_v1`.execute()
    await buildSearchIndex(db, 'Keyed', { stepSize: 1, maxSteps: 1 })
    expect((await buildSearchIndex(db, 'Keyed', { stepSize: 1, maxSteps: 1 })).done).toBe(2)
    expect(await answers()).toEqual([[], [keys[0]], [keys[1]]])
  })

  test('the links of a through model are indexed, unless a query set gives them', async () => {
    const end = (model) => f.foreignKey(model, { reverse: 'visits', onDelete: 'cascade' })
    const garden = defineSchema(
      {
        Bee: { id: f.id(), plants: f.manyToMany('Plant', { reverse: 'bees', through: 'Visit' }) },
        Plant: { id: f.id() },
        Visit: { id: f.id(), bee: end('Bee'), plant: end('Plant'), note: f.text().default('seen') },
      },
      {
        tablePrefix: 's_',
        models: { Visit: { unique: [['bee', 'plant']], search: searchIndex(['note']) } },
      },
    )
    const db = await fresh(world.driver, garden)
    await db.Plant.insertMany([{ id: 1 }, { id: 2 }])
    const links = db.Bee.m2m(await db.Bee.insert({ plants: [1] }), 'plants')
    await links.add([1, 2], { note: 'later' })
    const plantsOf = (text) => db.Visit.filter(matches(text)).valuesFlat('plantId')
    expect([await plantsOf('seen'), await plantsOf('later')]).toEqual([[1], [2]])
    for (const write of [() => links.add(db.Plant), () => db.Bee.insert({ plants: db.Plant })]) {
      expect((await failure(write())).code).toBe('SEARCH_WRITE_REFUSED')
    }
  })

  test('a write whose text or row only the database knows is refused by name', async () => {
    const { db, driver } = world
    await db.Doc.insert({ id: 1, title: 'first' })
    const title = subquery(db.Shelf, 'name')
    const Doc = { id: f.id(), title: f.string().databaseDefault("'none'") }
    const options = { tablePrefix: 's_', models: { Doc: { search: searchIndex(['title']) } } }
    const attempts = [
      ['Doc.body', db.Doc.allRows().update({ body: ref('title') })],
      ['Doc.title', db.Doc.insert({ title })],
      ['Doc.title', db.Doc.upsert({ id: 1 }, { update: { title } })],
      ['Doc.title', connect(defineSchema({ Doc }, options), driver).Doc.insert({})],
      ['Summary.docId', db.Summary.insert({ docId: subquery(db.Doc, 'id'), text: 'a' })],
    ].map(async ([name, attempt]) => {
      const { code, message } = await failure(attempt)
      expect([code, message]).toEqual(['SEARCH_WRITE_REFUSED', expect.stringContaining(name)])
    })
    await Promise.all(attempts)
    expect(await indexRows(db)).toEqual(['first 1 title 1'])
  })

  test('a cascade that is too deep for the database takes the words along', async ({ skip }) => {
    if (world.driver.cascadeCycles === false) skip()
    const parent = f.foreignKey('Reply', { reverse: 'replies', onDelete: 'cascade' }).nullable()
    const threads = defineSchema(
      { Reply: { id: f.id(), text: f.text(), parent } },
      { tablePrefix: 's_', models: { Reply: { search: searchIndex(['text']) } } },
    )
    const db = await fresh(world.driver, threads)
    await db.Reply.insertMany(
      range(20, (at) => ({ id: at + 1, text: `n${at}`, parentId: at || null })),
    )
    expect(await db.Reply.filter(matches('n1')).delete()).toBe(1)
    expect(await db.sql`SELECT word FROM s_reply_search_v1`.all()).toEqual([{ word: 'n0' }])
  })

  test('of parallel writes that filter by a word and take it away, one finds the row', async () => {
    const { db } = world
    const open = db.Doc.filter(matches('open'))
    await db.Doc.insert({ title: 'open' })
    const counts = await Promise.all(range(6, (at) => open.update({ title: `taken${at}` })))
    expect(counts.toSorted()).toEqual([0, 0, 0, 0, 0, 1])
    await expectFreshIndex(db)
  })

  test.runIf(world.interactive)(
    'a write that waits for a row goes by the words that the row has afterwards',
    async ({ skip }) => {
      const { db } = world
      if (!db.driver.dialect.locksRows) skip()
      const { id } = await db.Doc.insert({ title: 'spam' })
      const spam = db.Doc.filter(matches('spam'))
      let waiting
      await db.transaction(async (inside) => {
        await inside.Doc.updateOne(id, { title: 'good' })
        waiting = Promise.all([spam.delete(), spam.update({ views: 1 })])
        await new Promise((resolve) => setTimeout(resolve, 200))
      })
      expect(await waiting).toEqual([0, 0])
      await expectFreshIndex(db)
    },
  )

  test('a scope that searches inside a query set refuses an update of indexed text', async () => {
    const { db } = world
    const { id } = await db.Doc.insert({ title: 'honey' })
    const scoped = db.scoped({ Doc: { id__in: db.Doc.filter(matches('honey')) } })
    const error = await failure(scoped.Doc.filter({ id }).update({ title: 'gone' }))
    expect(error.code).toBe('SEARCH_WRITE_REFUSED')
  })

  test('thirty fields can each have a weight', async () => {
    const names = range(30, (at) => `field${at}`)
    const each = (valueAt) => Object.fromEntries(names.map((name, at) => [name, valueAt(at)]))
    const search = searchIndex(names, { weights: each((at) => at + 2) })
    const wide = defineSchema(
      { Wide: { id: f.id(), ...each(() => f.text()) } },
      { tablePrefix: 's_', models: { Wide: { search } } },
    )
    const db = await fresh(world.driver, wide)
    const words = range(32, (at) => `w${at}x`)
    await db.Wide.insert(each((at) => (at === 29 ? words.join(' ') : '')))
    const text = words.map((word) => `${word}*`).join(' ')
    const scores = db.Wide.filter(matches(text)).annotate({ score: relevance(text) })
    expect(await scores.valuesFlat('score')).toEqual([32 * 31])
  })

  test('parallel writers leave it true', async () => {
    const { db } = world
    await db.Doc.insertMany(range(4, (at) => ({ slug: `s${at}`, title: 'shared' })))
    const keys = await ids(db.Doc)
    const bySlug = (update) => ({ conflict: ['slug'], update })
    const writers = [
      (at) => db.Doc.updateOne(keys[at % 4], { title: `shared a${at}`, body: `b${at}` }),
      (at) =>
        db.Doc.filter(matches('shared'))
          .limit(2)
          .update({ title: `shared c${at}` }),
      (at) => db.Doc.upsert({ slug: `s${at % 7}`, title: `shared d${at}` }, bySlug()),
      (at) => db.Doc.upsertMany([{ slug: `s${at % 7}`, body: `e${at}` }], bySlug([])),
      (at) => db.Doc.insertMany([{ title: `f${at}` }, { title: `g${at}` }]),
    ]
    await Promise.all(range(30, (at) => writers[at % writers.length](at)))
    await expectFreshIndex(db)
  })

  test.runIf(world.interactive)(
    'parallel transactions on neighbouring rows leave it true',
    async () => {
      const { db } = world
      await db.Doc.insertMany(range(6, () => ({ title: 'middle' })))
      const keys = await ids(db.Doc)
      const edit = (key) =>
        db.transaction(async (inside) => {
          await inside.Doc.updateOne(key, { title: `aaa${key} zzz${key}` })
          expect(await found(inside, `zzz${key}`)).toEqual([key])
        })
      // MySQL locks the gaps between words, so now and then one must be run again.
      const editUntilDone = (key) =>
        edit(key).catch((error) => {
          if (error.code !== 'DATABASE_DEADLOCK' || !db.driver.dialect.locksGaps) throw error
          return editUntilDone(key)
        })
      await Promise.all(keys.map(editUntilDone))
      await expectFreshIndex(db)
    },
  )
}
