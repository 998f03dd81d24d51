import {
  add,
  connect,
  GuardError,
  NoRowError,
  sql,
  subtract,
  sum,
  UniqueViolationError,
} from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, ids, range, schema } from './world.ts'

export function batches(world) {
  test('guards a batch with an updateOne that has nothing to change', async () => {
    const retag = (author) =>
      world.db.batch((b) => [
        b.Post.filter({ author }).updateOne(3, { title: undefined }),
        b.Post.m2m(3, 'tags').add(1),
      ])
    expect((await failure(retag(1))).code).toBe('NO_ROW')
    expect(await world.db.Post.m2m(3, 'tags').count()).toBe(0)
    expect((await retag(2))[0].title).toBe('Wax')
    expect(await world.db.Post.m2m(3, 'tags').count()).toBe(1)
  })

  test('runs a batch in order and gives each result', async () => {
    const [tag, total, changed, loaded] = await world.db.batch((b) => [
      b.Tag.insert({ name: 'd' }),
      b.Tag.count(),
      b.sql`UPDATE w_post SET views = ${0} WHERE author_id = ${1}`.execute(),
      b.Post.related('tags').forUpdate().get(2),
    ])
    expect([tag.name, total, changed, loaded.views, loaded.tags.length]).toEqual(['d', 4, 2, 0, 1])
    if (world.driver.batch) expect(world.trips).toHaveLength(1)
    expect(await world.db.batch(() => [])).toEqual([])
  })

  test('rolls a batch back whole', async () => {
    const error = await failure(
      world.db.batch((b) => [b.Tag.insert({ name: 'd' }), b.Tag.insert({ name: 'a' })]),
    )
    expect(error).toBeInstanceOf(UniqueViolationError)
    expect(
      await failure(world.db.batch((b) => [b.Tag.insert({ name: 'd' }), b.Post.deleteOne(99)])),
    ).toBeInstanceOf(NoRowError)
    expect(await world.db.Tag.count()).toBe(3)
  })

  test('refuses a batch that would lose work', async () => {
    const forgetful = (b) => [b.Tag.insert({ name: 'd' }), b.Tag.insert({ name: 'e' })].slice(1)
    expect((await failure(world.db.batch(forgetful))).message).toContain('left out')
    expect(
      (await failure(world.db.batch(async (b) => [b.Tag.insert({ name: 'd' })]))).message,
    ).toContain('cannot be async')
    expect(
      (await failure(world.db.batch((b) => [b.Tag.getOrCreate({ name: 'd' })]))).message,
    ).toContain('use upsert')
    expect(world.trips).toEqual([])
  })

  test('lets a guard keep parallel transfers from overdrawing', async () => {
    const transfer = () =>
      world.db.batch((b) => [
        b.Profile.filter({ id: 2 }).update({ balance: add('3') }),
        b.Profile.filter({ id: 1, balance__gte: '3' }).update(
          { balance: subtract('3') },
          { expect: 1 },
        ),
      ])
    const outcomes = await Promise.allSettled(range(8, transfer))
    expect(outcomes.filter(({ reason }) => reason instanceof GuardError)).toHaveLength(5)
    expect(await world.db.Profile.valuesFlat('balance')).toEqual(['1.50', '9.10'])
    expect(await failure(world.db.Post.filter({ tags: 1 }).delete({ expect: 1 }))).toBeInstanceOf(
      GuardError,
    )
    expect(await world.db.Post.filter({ tags: 1 }).delete({ expect: 2 })).toBe(2)
  })

  test('guards a batch by rows that it does not change', async () => {
    const guarded = (rows) =>
      world.db.batch((b) => [
        b.Tag.insert({ name: 'd' }),
        b.Post.filter({ tags: 1 }).update({}, { expect: rows }),
      ])
    expect(await failure(guarded(1))).toBeInstanceOf(GuardError)
    expect(await world.db.Tag.filter({ name: 'd' }).count()).toBe(0)
    expect(await guarded(2)).toMatchObject([{ name: 'd' }, 2])
    expect((await failure(world.db.Post.filter({ tags: 1 }).update({}))).code).toBe('QUERY_INVALID')
  })

  test('gives a row to only one of many that claim it', async () => {
    const claim = () => world.db.Post.filter({ views__gt: 0 }).limit(1).update({ views: 0 })
    const claimed = (await Promise.all(range(8, claim))).reduce((total, one) => total + one)
    expect(await world.db.Post.filter({ views: 0 }).count()).toBe(claimed)
  })

  test('sends reads that start together in one round trip, and keeps their failures apart', async () => {
    const { Post, User, Tag } = world.db
    const [total, posts, user] = await Promise.all([
      Post.count(),
      Post.related('author', 'tags').all(),
      User.get(2),
    ])
    expect([total, posts[0].tags.length, user.name]).toEqual([3, 3, 'Bob'])
    expect(world.trips).toHaveLength(world.driver.batch ? 1 : 4)
    const outcomes = await Promise.allSettled([
      Tag.count(),
      Tag.filter(sql`nonsense = 1`).all(),
      Tag.get(9),
      ids(Tag),
    ])
    expect(outcomes.map(({ value, reason }) => value ?? reason.code)).toEqual([
      3,
      'DATABASE_ERROR',
      'NO_ROW',
      [1, 2, 3],
    ])
  })

  test('runs raw SQL', async () => {
    const { db } = world
    const named = sql`name <> ${"x' OR '?"}`
    expect(
      await db.sql`SELECT id, name FROM w_tag WHERE ${named} AND id IN (${[1, 3]}) ORDER BY id`.all(),
    ).toEqual([
      { id: 1, name: 'a' },
      { id: 3, name: 'c' },
    ])
    expect(
      await db.sql`SELECT count(*) AS n FROM w_tag WHERE id IN (${range(500, (at) => at + 2)})`.one(),
    ).toEqual({
      n: 2,
    })
    expect(
      await db.sql`SELECT '?' AS mark FROM w_tag WHERE hits = ${0n} AND id = ${1};`.valuesFlat(),
    ).toEqual(['?'])
    expect(await db.sql`SELECT id FROM w_tag WHERE id = ${9}`.first()).toBeUndefined()
    expect(await failure(db.sql`SELECT id FROM w_tag WHERE id = ${9}`.one())).toBeInstanceOf(
      NoRowError,
    )
    expect(
      await db.sql`DELETE FROM w_post WHERE created_at > ${new Date(0)} AND id = ${1}`.execute(),
    ).toBe(1)
    for (const value of [undefined, {}, []]) {
      expect((await failure(db.sql`SELECT ${value}`.all())).code).toBe('QUERY_INVALID')
    }
    expect((await failure(db.sql('SELECT 1').all())).message).toContain('tagged template')
  })

  test('logs statements, with values only when asked', async () => {
    const lines = []
    const log = { enabled: () => true, debug: (_, fields) => lines.push(fields), warn() {} }
    const rows = (options) => connect(schema, world.driver, options).Tag.filter({ name__gt: 'a' })
    await rows({ log }).all()
    await rows({ log, logValues: true }).all()
    const { sql: text, values } = rows().toSQL()
    const rowsRead = world.driver.tellsRowsRead ? 4 : undefined
    const line = { sql: text, ms: expect.any(Number), rows: 2, rowsRead }
    expect(lines).toEqual([line, { ...line, values }])
    expect(values).toEqual(['a', 1001])
  })
}

export function transactions(world) {
  const names = () => world.db.Tag.filter({ id__gt: 3 }).valuesFlat('name')

  test('commits, or rolls back on a throw', async () => {
    expect(
      await world.db.transaction(
        async (tx) => (await tx.Tag.insert({ name: 'd' })) && tx.Tag.count(),
      ),
    ).toBe(4)
    const error = new Error('Changed my mind.')
    const body = async (tx) => {
      await tx.batch((b) => [b.Tag.insert({ name: 'e' }), b.Post.m2m(1, 'tags').clear()])
      throw error
    }
    expect(await failure(world.db.transaction(body))).toBe(error)
    expect([await names(), await world.db.Post.m2m(1, 'tags').count()]).toEqual([['d'], 3])
  })

  test('rolls back a nested transaction alone', async () => {
    await world.db.transaction(async (tx) => {
      await tx.Tag.insert({ name: 'd' })
      await tx.transaction(async (inner) => {
        await inner.Tag.insert({ name: 'e' })
        await failure(
          inner.transaction((deep) =>
            Promise.all([deep.Tag.insert({ name: 'f' }), deep.Tag.insert({ name: 'a' })]),
          ),
        )
        expect((await failure(tx.Tag.count())).code).toBe('TRANSACTION_BUSY')
      })
      await Promise.all(range(3, () => tx.Tag.getOrCreate({ name: 'g' })))
    })
    expect(await names()).toEqual(['d', 'e', 'g'])
  })

  test('never commits after a failed statement, nor runs work after its end', async () => {
    let kept
    const swallowing = async (tx) => {
      kept = tx
      await tx.Tag.insert({ name: 'd' })
      await failure(tx.Tag.insert({ name: 'a' }))
    }
    expect(await failure(world.db.transaction(swallowing))).toMatchObject({
      code: 'TRANSACTION_ABORTED',
      cause: { code: 'UNIQUE_VIOLATION' },
    })
    expect((await failure(kept.Tag.insert({ name: 'e' }))).code).toBe('TRANSACTION_ENDED')
    expect(await names()).toEqual([])
  })

  test('keeps parallel read-then-write transactions apart with forUpdate', async () => {
    const bump = async (tx) => {
      const { views } = await tx.Post.related('author__profile').forUpdate().get(1)
      await tx.Post.updateOne(1, { views: views + 1 })
    }
    const plain = () =>
      Promise.all([world.db.Tag.filter({ id: 1 }).update({ hits: add(1) }), world.db.Post.count()])
    await Promise.all([...range(10, () => world.db.transaction(bump)), ...range(5, plain)])
    expect([
      (await world.db.Post.get(1)).views,
      await world.db.Tag.aggregate({ all: sum('hits') }),
    ]).toEqual([17, { all: 5n }])
    expect((await failure(world.db.Post.forUpdate().all())).message).toContain('only within')
  })
}

export function noTransactions(world) {
  test('refuses a transaction before any write, pointing to batch', async () => {
    const error = await failure(world.db.transaction((tx) => tx.Tag.insert({ name: 'd' })))
    expect(error).toMatchObject({
      code: 'TRANSACTION_UNSUPPORTED',
      message: expect.stringContaining('db.batch'),
    })
    expect(world.trips).toEqual([])
  })
}
