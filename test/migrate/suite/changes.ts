import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { foldCase } from '../../../src/orm/schema/case-folding.ts'
import { appOn, failure } from './app.ts'

const one = (fields, options?) =>
  defineSchema({ Item: { id: f.id(), ...fields } }, { models: { Item: options } })

async function expectFresh(app, db) {
  const migrated = await app.shape()
  await app.wipe()
  await syncdb(db)
  expect(migrated).toEqual(await app.shape())
}

export function changes(open) {
  const start = async () => appOn(await open())

  test('a model with a key of several fields changes like any other', async () => {
    const user = (reverse) => f.foreignKey('User', { reverse, onDelete: 'cascade' })
    const follows = (key, more?) =>
      defineSchema(
        { User: { id: f.id() }, Follow: { from: user('follows'), to: user('fans'), ...more } },
        { models: { Follow: { key } } },
      )
    const app = await start()
    const first = await app.reach(follows(['from', 'to']))
    await first.User.insertMany([{}, {}])
    await first.Follow.insert({ fromId: 1, toId: 2 })
    const reordered = await app.reach(follows(['to', 'from']))
    expect(await reordered.Follow.all()).toEqual([{ fromId: 1, toId: 2 }])
    const db = await app.reach(follows(['to', 'from', 'year'], { year: f.int().default(2020) }))
    await db.Follow.insert({ fromId: 1, toId: 2, year: 2021 })
    expect(await db.Follow.valuesFlat('year')).toEqual([2020, 2021])
    await expectFresh(app, db)
  })

  test('a field in a stored form is added, and a change of form is refused', async () => {
    const app = await start()
    await (await app.reach(one({}))).Item.insert({})
    const at = new Date(Date.UTC(2024, 0, 1))
    const fields = (stored) => ({
      at: f.datetime({ stored }).default(at),
      ref: f.uuid().nullable(),
    })
    const db = await app.reach(one(fields('seconds')))
    expect(await db.Item.filter({ at }).all()).toEqual([{ id: 1, at, ref: null }])
    const refusal = await failure(app.reach(one(fields('milliseconds'))))
    expect(refusal.message).toContain('item.at changes its stored form')
  })

  test('a default that the database computes fills existing rows, and can change', async () => {
    const app = await start()
    await (await app.reach(one({}))).Item.insert({})
    const computing = (sql) => one({ seats: f.int().databaseDefault(sql) })
    await app.reach(computing('6 * 7'))
    const db = await app.reach(computing('1 + 1'))
    await db.Item.insert({})
    expect(await db.Item.valuesFlat('seats')).toEqual([42, 2])
    await expectFresh(app, db)
  })

  test('changing a parent keeps its children, grandchildren and links, both ways', async () => {
    const family = (name) =>
      defineSchema({
        Parent: { id: f.id(), name, friends: f.manyToMany('Parent', { reverse: 'fans' }) },
        Child: {
          id: f.id(),
          parent: f.foreignKey('Parent', { reverse: 'children', onDelete: 'cascade' }),
        },
        Grandchild: {
          id: f.id(),
          child: f.foreignKey('Child', { reverse: 'children', onDelete: 'cascade' }),
        },
        Pet: {
          id: f.id(),
          owner: f.foreignKey('Parent', { reverse: 'pets', onDelete: 'setNull' }).nullable(),
        },
        Debt: { id: f.id(), child: f.foreignKey('Child', { reverse: 'debts' }) },
      })
    const app = await start()
    const db = await app.reach(family(f.string(9)))
    await db.Parent.insertMany([{ name: 'a' }, { name: 'b' }, { name: 'gone' }])
    await db.Parent.deleteOne(3)
    await db.Parent.m2m(1, 'friends').add([2])
    await db.batch((b) => [
      b.Child.insert({ parentId: 1 }),
      b.Grandchild.insert({ childId: 1 }),
      b.Pet.insert({ ownerId: 1 }),
      b.Debt.insert({ childId: 1 }),
    ])
    const read = () =>
      db.Parent.orderBy('id')
        .related('friends', 'pets', 'children__children', 'children__debts')
        .all()
    const before = await read()
    expect(before[0]).toMatchObject({
      friends: [{ id: 2 }],
      pets: [{ id: 1 }],
      children: [{ children: [{ id: 1 }], debts: [{ id: 1 }] }],
    })
    await app.reach(family(f.string(9).nullable()))
    expect(await read()).toEqual(before)
    await app.rollback()
    expect(await read()).toEqual(before)
    expect((await db.Parent.insert({ name: 'new' })).id).toBe(4)
    await db.Debt.deleteOne(1)
    await db.Parent.deleteOne(1)
    expect([await db.Grandchild.count(), await db.Pet.valuesFlat('ownerId')]).toEqual([0, [null]])
  })

  test('tables that point at each other are rebuilt and dropped together', async () => {
    const link = (target, reverse) =>
      f.foreignKey(target, { reverse, onDelete: 'cascade' }).nullable()
    const circle = (n) =>
      defineSchema({
        A: { id: f.id(), n, a: link('A', 'as'), b: link('B', 'as') },
        B: { id: f.id(), a: link('A', 'bs'), b: link('B', 'bs') },
      })
    const app = await start()
    const db = await app.reach(circle(f.int()))
    await db.batch((b) => [
      b.A.insert({ n: 1 }),
      b.B.insert({ aId: 1 }),
      b.A.updateOne(1, { bId: 1 }),
    ])
    await app.reach(circle(f.int().nullable()))
    expect([await db.A.valuesFlat('bId'), await db.B.valuesFlat('aId')]).toEqual([[1], [1]])
    await syncdb(db, { force: true })
    expect(await db.A.count()).toBe(0)
  })

  test('a long chain of rows that cascade survives a rebuild', async () => {
    const thread = (body) =>
      one({
        body,
        parent: f.foreignKey('Item', { reverse: 'replies', onDelete: 'cascade' }).nullable(),
      })
    const app = await start()
    const db = await app.reach(thread(f.text()))
    const rows = Array.from({ length: 1200 }, (_, at) => ({
      id: at + 1,
      body: 'x',
      parentId: at || null,
    }))
    await db.Item.insertMany(rows)
    await app.reach(thread(f.text().nullable()))
    expect(await db.Item.orderBy('id').limit(-1).all()).toEqual(rows)
  })

  test('an added foreign key has its delete rule, and can be dropped again', async () => {
    const yard = (fields) =>
      defineSchema({ Yard: { id: f.id() }, Hive: { id: f.id(), name: f.text(), ...fields } })
    const app = await start()
    await (await app.reach(yard({}))).Hive.insert({ name: 'a' })
    const db = await app.reach(
      yard({ yard: f.foreignKey('Yard', { reverse: 'hives', onDelete: 'setNull' }).nullable() }),
    )
    await db.Yard.insertMany([{ id: 1 }, { id: 2 }])
    await db.Hive.updateOne(1, { yardId: 1 })
    await db.Yard.deleteOne(1)
    expect(await db.Hive.all()).toEqual([{ id: 1, name: 'a', yardId: null }])
    await db.Hive.updateOne(1, { yardId: 2 })
    const linked = await app.shape()
    await app.reach(yard({}))
    expect(await app.rows('SELECT * FROM hive')).toEqual([[1, 'a']])
    await app.rollback()
    expect(await app.shape()).toEqual(linked)
    await expectFresh(app, db)
  })

  test('a new required column needs an empty table, a default or a fill', async () => {
    const app = await start()
    await app.reach(one({}))
    const db = await app.reach(one({ a: f.int(), b: f.int().nullable() }))
    await db.Item.insertMany([{ a: 1 }, { a: 2, b: 2 }])
    const saved = new Map(app.files.texts)
    const grown = one(
      { a: f.int(), b: f.int(), c: f.string(9), at: f.datetime().setOnCreate() },
      { uniqueIgnoringCase: [['a', 'c']] },
    )
    expect((await app.make(grown, { fills: ['item.b=0'] })).warnings[0]).toMatch(
      /item\.c is required.*--fill item\.c=/,
    )
    expect(await failure(app.migrate())).toMatchObject({
      code: 'MIGRATION_REFUSED',
      message: expect.stringMatching(/\.sql:\d+: item\.c is required/),
    })
    for (const path of [...app.files.texts.keys()]) {
      if (!saved.has(path)) app.files.texts.delete(path)
    }
    const filled = await app.reach(grown, {
      fills: ['Item.b=0', "item.c=É'=x", 'item.at=2020-01-02'],
    })
    expect(
      await filled.Item.filter({ c__iexact: "é'=X" }).orderBy('id').valuesList('b', 'c', 'at'),
    ).toEqual([0, 2].map((b) => [b, "É'=x", new Date('2020-01-02')]))
    await expectFresh(app, filled)
  })

  const conversions = [
    ['a shorter string', f.string(9), f.string(2), '😀é', '😀é', 'ab '],
    ['a narrower integer', f.int(), f.uint8(), 255, 255, -1],
    ['a safe integer', f.int64(), f.int(), 2n ** 53n - 1n, 2 ** 53 - 1, 2n ** 53n],
    ['fewer decimals', f.decimal(9, 3), f.decimal(9, 1), '1.100', '1.1', '1.110'],
    ['fewer digits', f.decimal(9, 2), f.decimal(4, 2), '-99.99', '-99.99', '100.00'],
    ['a decimal from a float', f.float(), f.decimal(9, 2), 0.1, '0.10', 0.1 + 0.2],
    ['an integer from a float', f.float(), f.int(), 3, 3, 3.5],
    ['a float from a big integer', f.int64(), f.float(), 5n, 5, 2n ** 53n + 1n],
    ['a boolean', f.int(), f.bool(), 1, true, 2],
    ['an integer from text', f.text(), f.int64(), '9007199254740993', 9007199254740993n, '12abc'],
    ['a decimal from text', f.text(), f.decimal(5, 2), '-1.50', '-1.50', '1.555'],
    ['a date from text', f.text(), f.date(), '2024-02-29', '2024-02-29', '1/2/2024'],
    [
      'a date from a time',
      f.datetime(),
      f.date(),
      new Date('2024-02-29'),
      '2024-02-29',
      new Date(1),
    ],
    ['JSON from text', f.text(), f.json(), '{"a":1}', { a: 1 }, '{a}'],
    ['fewer choices', f.enum(['a', 'A']), f.enum(['a']), 'a', 'a', 'A'],
    ['a required column', f.int().nullable(), f.int(), 1, 1, null],
    ['a unique column', f.int(), f.int().unique(), 1, 1, 1],
    ['a relation', f.int().column('value_id'), f.foreignKey('Item', { reverse: 'items' }), 1, 1, 9],
  ]
  test.each(conversions)(
    '%s takes the values that fit, and refuses before any change otherwise',
    async (_, from, to, fits, becomes, misfit) => {
      const app = await start()
      const old = await app.reach(one({ value: from }))
      await old.Item.insertMany([{ value: fits }, { value: misfit }])
      const [shape, schema] = [await app.shape(), one({ added: f.int().nullable(), value: to })]
      expect(await failure(app.reach(schema))).toMatchObject({
        code: 'MIGRATION_REFUSED',
        message: expect.stringContaining('value'),
      })
      expect([await app.shape(), await old.Item.orderBy('id').valuesFlat('value')]).toEqual([
        shape,
        [fits, misfit],
      ])
      await old.Item.deleteOne(2)
      expect(await (await app.reach(schema)).Item.valuesFlat('value')).toEqual([becomes])
      await app.rollback()
      expect(await old.Item.valuesFlat('value')).toEqual([fits])
    },
  )

  test('an index that ignores case is filled for every letter that has a case', async () => {
    const letters = Array.from({ length: 0x1f000 }, (_, code) =>
      code >> 11 === 27 ? '' : String.fromCodePoint(code),
    ).filter((letter) => foldCase(letter) !== letter)
    const names = [...`${letters.join('')}ıİß`.match(/.{1,90}/gu), 'ASCII', 'Z\u212a', '']
    const app = await start()
    await (await app.reach(one({ name: f.string(90) }))).Item.insertMany(
      names.map((name) => ({ name })),
    )
    const db = await app.reach(one({ name: f.string(90) }, { uniqueIgnoringCase: ['name'] }))
    expect((await app.rows('SELECT name_folded FROM item ORDER BY id')).flat()).toEqual(
      names.map(foldCase),
    )
    expect((await failure(db.Item.insert({ name: 'ascii' }))).code).toBe('UNIQUE_VIOLATION')
  })

  test('an index that ignores case is refused while rows differ only in case', async () => {
    const app = await start()
    await (await app.reach(one({ name: f.string(9) }))).Item.insertMany([
      { name: 'Ann' },
      { name: 'ANN' },
    ])
    const shape = await app.shape()
    const { code } = await failure(
      app.reach(one({ name: f.string(9) }, { uniqueIgnoringCase: ['name'] })),
    )
    expect([code, await app.shape()]).toEqual(['MIGRATION_REFUSED', shape])
    await app.run(
      "UPDATE item SET name = 'Émile' WHERE id = 1",
      "UPDATE item SET name = 'éMILE' WHERE id = 2",
    )
    await failure(app.migrate())
    expect(await app.shape()).toEqual(shape)
  })

  test('the primary key can move, and start or stop counting', async () => {
    const app = await start()
    const byCode = defineSchema({ Item: { code: f.string(5).primaryKey() } })
    await (await app.reach(byCode)).Item.insertMany([{ code: 'a' }, { code: 'b' }])
    const counted = await app.reach(one({ code: f.string(5) }))
    expect(await counted.Item.orderBy('id').valuesFlat('id')).toEqual([1, 2])
    await (
      await app.reach(defineSchema({ Item: { id: f.int().primaryKey(), code: f.string(5) } }))
    ).Item.insert({
      id: 7,
      code: 'c',
    })
    await app.reach(one({ code: f.string(5) }))
    expect((await counted.Item.insert({ code: 'd' })).id).toBe(8)
    const db = await app.reach(byCode)
    expect(await db.Item.orderBy('code').valuesFlat('code')).toEqual(['a', 'b', 'c', 'd'])
    await expectFresh(app, db)
  })

  test('awkward names and defaults come through, and a name can change in case alone', async () => {
    const odd = (table, column, note) =>
      one({ value: f.int().column(column).index(), ...note }, { table })
    const app = await start()
    await (await app.reach(odd("it's; -- a", 'a"b`c', {}))).Item.insert({ value: 1 })
    const text = "x;\r\n-- BEGIN TRANSACTION; 'y' \\ $1 ?"
    const askRename = (_, [name]) => name
    const db = await app.reach(odd("IT'S; -- A", 'A"B`C', { note: f.text().default(text) }), {
      askRename,
    })
    expect(await db.Item.all()).toEqual([{ id: 1, value: 1, note: text }])
    await app.reach(odd("IT'S; -- A", 'A"B`C', {}))
    await expectFresh(app, connect(odd("IT'S; -- A", 'A"B`C', {}), db.driver))
  })

  test('tables outside the schema are left alone', async () => {
    const app = await start()
    await app.run(
      'CREATE TABLE skep_session (id integer primary key)',
      'INSERT INTO skep_session VALUES (7)',
    )
    await app.reach(one({ a: f.int() }))
    await app.reach(one({ a: f.int().nullable() }))
    await app.rollback({ to: '0' })
    expect([Object.keys(await app.shape()), await app.rows('SELECT id FROM skep_session')]).toEqual(
      [['skep_session'], [[7]]],
    )
  })

  test.each([
    ['a default', { slug: f.string(9).default('x').unique() }, [], 'the same slug'],
    ['a fill', { slug: f.string(9).unique() }, ['item.slug=x'], 'the same slug'],
    ['a fill of nulls', { rank: f.int().unique() }, ['item.rank=1'], 'rank'],
    ['texts that are one number', { code: f.int().unique() }, [], 'the same code'],
    [
      'a fill that is no key',
      { up: f.foreignKey('Item', { reverse: 'all' }) },
      ['item.up=9'],
      'no key of item',
    ],
    [
      'a default that is no key',
      { up: f.foreignKey('Item', { reverse: 'all' }).default(9) },
      [],
      'no key of item',
    ],
  ])('%s is checked against keys before the first statement', async (_, fields, fills, words) => {
    const base = { rank: f.int().nullable().unique(), code: f.string(9).unique() }
    const app = await start()
    const db = await app.reach(one(base))
    await db.Item.insertMany([{ rank: 1, code: '1' }, { code: '01' }])
    const shape = await app.shape()
    const next = one({ added: f.int().nullable(), ...base, ...fields })
    expect(await failure(app.reach(next, { fills }))).toMatchObject({
      code: 'MIGRATION_REFUSED',
      message: expect.stringContaining(words),
    })
    expect(await app.shape()).toEqual(shape)
  })

  test('a new unique field with a default applies where the rows still differ', async () => {
    const app = await start()
    await (await app.reach(one({ a: f.int() }))).Item.insertMany([{ a: 1 }, { a: 2 }])
    const db = await app.reach(one({ a: f.int(), b: f.int().default(7) }, { unique: [['a', 'b']] }))
    expect(await db.Item.valuesFlat('b')).toEqual([7, 7])
  })

  test('two indexes can swap their names', async () => {
    const indexed = (a, b) =>
      one(
        { a: f.int(), b: f.int() },
        {
          indexes: [
            { name: a, fields: ['a'] },
            { name: b, fields: ['b'] },
          ],
        },
      )
    const app = await start()
    await app.reach(indexed('first', 'second'))
    await expectFresh(app, await app.reach(indexed('second', 'first')))
  })
}
