// Every write method, many at once. Each must succeed, with the result of some serial order.
import { add, defineSchema, f, GuardError, subtract } from 'skep/orm'
import { beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { fresh, ids, range } from './world.ts'

const schema = defineSchema(
  {
    Post: { id: f.id(), n: f.int().default(0), tags: f.manyToMany('Tag', { reverse: 'posts' }) },
    Comment: {
      id: f.id(),
      post: f.foreignKey('Post', { reverse: 'comments', onDelete: 'cascade' }),
    },
    Tag: { id: f.id(), name: f.string(9).unique(), uses: f.int().default(0) },
  },
  { tablePrefix: 'r_' },
)

const racers = 16
const race = (run) => Promise.all(range(racers, run))
const numbers = range(racers, (at) => at + 1)
/** Half of the racers take the items the other way round. */
const turned = (items, at) => (at % 2 ? items.toReversed() : items)

export function races(open, interactive) {
  let db
  beforeAll(async () => {
    db = await fresh(await open(), schema)
  })
  beforeEach(() =>
    db.batch((b) => [
      b.Post.allRows().delete(),
      b.Tag.allRows().delete(),
      b.Post.insertMany(numbers.map((id) => ({ id }))),
      b.Tag.insertMany(numbers.map((id) => ({ id, name: `t${id}` }))),
    ]),
  )
  const tagsOf = (post) => ids(db.Tag.filter({ posts: post }))

  test('batches that add a child and count it on its parent', async () => {
    await race(() =>
      db.batch((b) => [b.Comment.insert({ postId: 1 }), b.Post.updateOne(1, { n: add(1) })]),
    )
    expect([(await db.Post.get(1)).n, await db.Comment.count()]).toEqual([racers, racers])
  })

  test('batches that change two rows in opposite orders', async () => {
    await Promise.all(
      range(4, (at) =>
        db.batch((b) => turned([1, 2], at).map((id) => b.Post.updateOne(id, { n: add(1) }))),
      ),
    )
    expect(await db.Post.limit(2).valuesFlat('n')).toEqual([4, 4])
  })

  test('upserts of the same new rows in opposite orders', async () => {
    const tags = range(30, (at) => ({ name: `new${at}`, uses: 1 }))
    const options = { conflict: ['name'], update: { uses: add(1) } }
    await race((at) => db.Tag.upsertMany(turned(tags, at), options))
    expect(await db.Tag.filter({ uses: racers }).count()).toBe(30)
  })

  const ways = [['alone', (work) => work(db)]]
  if (interactive) ways.push(['in transactions', (work) => db.transaction(work)])

  describe.each(ways)('%s', (_, within) => {
    test('set on one row leaves the links of one call', async () => {
      const pairs = range(racers, (at) => [at + 1, ((at + 1) % racers) + 1].sort((a, b) => a - b))
      await race((at) => within((on) => on.Post.m2m(1, 'tags').set(pairs[at])))
      expect(pairs).toContainEqual(await tagsOf(1))
    })

    test('set on different rows', async () => {
      await race((at) => within((on) => on.Post.m2m(at + 1, 'tags').set(turned([1, 2], at))))
      expect(await db.Post.filter({ tags: 1 }).filter({ tags: 2 }).count()).toBe(racers)
    })

    test('add, remove and clear on one row change all their links or none', async () => {
      const calls = [
        (links) => links.add([1, 2, 3]),
        (links) => links.remove([3, 2, 1]),
        (links) => links.clear(),
      ]
      await race((at) => within((on) => calls[at % 3](on.Post.m2m(1, 'tags'))))
      expect([[], [1, 2, 3]]).toContainEqual(await tagsOf(1))
    })

    test('inserts with children and links', async () => {
      await race((at) =>
        within((on) => on.Post.insert({ n: 1, tags: turned([1, 2], at), comments: [{}] })),
      )
      const made = db.Post.filter({ n: 1, tags: 2, comments__isnull: false })
      expect(await made.count()).toBe(racers)
    })

    test('updates of many rows', async () => {
      await race((at) =>
        within((on) => on.Post.filter({ id__in: turned(numbers, at) }).update({ n: add(1) })),
      )
      expect(await db.Post.filter({ n: racers }).count()).toBe(racers)
    })

    test('guarded updates never overdraw', async () => {
      await db.Post.updateOne(1, { n: 5 })
      const take = (on) =>
        on.Post.filter({ id: 1, n__gt: 0 }).update({ n: subtract(1) }, { expect: 1 })
      const taken = await race(() => within(take).catch((error) => error))
      expect(taken.filter((outcome) => outcome instanceof GuardError)).toHaveLength(racers - 5)
      expect((await db.Post.get(1)).n).toBe(0)
    })

    test('updates with a limit claim different rows', async () => {
      const claim = (at) =>
        within((on) =>
          on.Post.filter({ n: 0 })
            .orderBy('id')
            .limit(1)
            .update({ n: at + 1 }),
        )
      expect(await race(claim)).toEqual(range(racers, () => 1))
      expect(await db.Post.orderBy('n').valuesFlat('n')).toEqual(numbers)
    })

    test('deletes count each row once', async () => {
      const counts = await race(() => within((on) => on.Post.filter({ id__gt: 0 }).delete()))
      expect(counts.reduce((sum, count) => sum + count)).toBe(racers)
    })

    test('upserts of one row each see their own sum', async () => {
      const options = { conflict: ['name'], update: { uses: add(1) } }
      const rows = await race(() =>
        within((on) => on.Tag.upsert({ name: 'new', uses: 1 }, options)),
      )
      expect(rows.map(({ uses }) => uses).sort((a, b) => a - b)).toEqual(numbers)
    })

    test('upserts of existing rows in opposite orders', async () => {
      const tags = numbers.map((id) => ({ name: `t${id}` }))
      const options = { conflict: ['name'], update: { uses: add(1) } }
      await race((at) => within((on) => on.Tag.upsertMany(turned(tags, at), options)))
      expect(await db.Tag.filter({ uses: racers }).count()).toBe(racers)
    })

    test('getOrCreate makes one row, which all can then change', async () => {
      const found = await race(() =>
        within(async (on) => {
          const { row, created } = await on.Tag.getOrCreate({ name: 'new' })
          await on.Tag.updateOne(row, { uses: add(1) })
          return created
        }),
      )
      expect(found.filter(Boolean)).toHaveLength(1)
      expect(await db.Tag.filter({ name: 'new' }).valuesFlat('uses')).toEqual([racers])
    })
  })
}
