import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, fresh, range } from './world.ts'

export function related(world) {
  test('joins to-one paths, with null for a missing row', async () => {
    const users = await world.db.User.select('name').related('boss__profile').all()
    expect(users.map(({ boss }) => boss && [boss.name, boss.profile.age])).toEqual([
      null,
      ['Ann', 30],
      ['Bob', 17],
    ])
    expect(world.trips).toHaveLength(1)
    expect((await world.db.Profile.related('user').get(2)).user.name).toBe('Bob')
  })

  test('keeps same-named columns apart, alone and in a batch', async () => {
    const read = (db) => db.Post.filter({ id: 3 }).valuesList('id', 'author__profile__id', 'title')
    const raw = (db) =>
      db.sql`SELECT p.id, u.id, p.title FROM w_post p JOIN w_user u ON u.id = p.author_id WHERE p.id = ${3}`.valuesList()
    const found = [
      await read(world.db),
      await raw(world.db),
      ...(await world.db.batch((b) => [read(b), raw(b)])),
    ]
    const named = world.db.sql`-- both ids
      WITH p AS (SELECT * FROM w_post WHERE id = 3) SELECT p.id, u.id, title FROM p JOIN w_user u ON u.id = author_id`
    found.push(await named.valuesList())
    expect(found).toEqual(range(5, () => [[3, 2, 'Wax']]))
  })

  test('loads nested to-many paths with one statement each', async () => {
    const rows = (db) =>
      db.User.orderBy('-id')
        .offset(1)
        .related('posts__tags__posts', 'boss__posts', 'posts__comments')
        .all()
    const [bob, ann] = await rows(world.db)
    expect(world.trips.flat()).toHaveLength(6)
    expect(
      ann.posts.map(({ tags, comments }) => [
        tags.map(({ posts }) => posts.length),
        comments.length,
      ]),
    ).toEqual([
      [[2, 1, 1], 2],
      [[2], 0],
    ])
    expect([bob.boss.posts.length, bob.posts[0].tags, ann.boss]).toEqual([2, [], null])
    expect(await world.db.batch((b) => [rows(b)])).toEqual([[bob, ann]])
  })

  test('filters, orders and limits for each parent', async () => {
    const { Post, User } = world.db
    const posts = await Post.related('tags', (tags) =>
      tags.exclude({ name: 'c' }).orderBy('-name').limit(1),
    ).all()
    expect(posts.map(({ tags }) => tags.map(({ name }) => name))).toEqual([['b'], ['a'], []])
    const users = await User.related('posts', (own) =>
      own.orderBy('views').offset(1).select('title').related('comments'),
    ).all()
    expect(users.map((user) => user.posts)).toMatchObject([
      [{ title: 'Bees', comments: [{ score: 1 }, { score: 4 }] }],
      [],
      [],
    ])
    expect(
      (await failure(Post.related('author', (author) => author.limit(1)).all())).message,
    ).toContain('is one row')
  })

  test('loads for 250 parents, with a filter of its own', async () => {
    const { User, Post } = world.db
    await User.insertMany(range(250, (at) => ({ id: at + 10, name: `u${at}` })))
    await Post.insertMany(
      range(500, (at) => ({
        title: `${at >> 1}`,
        colour: at % 2 ? 'en' : 'fr',
        authorId: (at >> 1) + 10,
      })),
    )
    const rows = User.filter({ id__gte: 10 }).related('posts', (posts) =>
      posts.filter({ colour: 'en' }).select('title'),
    )
    const expected = range(250, (at) => [{ title: `${at}` }])
    expect((await rows.all()).map(({ posts }) => posts)).toEqual(expected)
    expect(
      (await rows.load(await User.filter({ id__gte: 10 }).all())).map(({ posts }) => posts),
    ).toEqual(expected)
  })

  test('loads for rows in hand, without changing or sharing any', async () => {
    const { Post, User } = world.db
    const posts = await Post.all()
    const loaded = await Post.related('author__profile', 'tags').load(posts)
    expect(loaded).toEqual(await Post.related('author__profile', 'tags').all())
    expect(loaded[0].author).not.toBe(loaded[1].author)
    expect(posts[0]).not.toHaveProperty('author')
    expect(await User.related('boss').load({ bossId: null })).toEqual({ bossId: null, boss: null })
    expect((await failure(Post.related('author').load({ id: 1 }))).message).toContain(
      'needs its "authorId"',
    )
  })

  test('loads every to-one relation five deep, past 100 columns', async () => {
    const wide = Object.fromEntries(range(40, (at) => [`n${at}`, f.int().default(at)]))
    const link = (reverse) => f.foreignKey('Node', { reverse }).nullable()
    const db = await fresh(
      world.driver,
      defineSchema({ Node: { id: f.id(), ...wide, up: link('downs'), side: link('sides') } }),
    )
    await db.Node.insertMany(
      range(7, (at) => ({ id: at + 1, upId: at || null, sideId: at === 5 ? 1 : null })),
    )
    const found = await db.Node.related().get(7)
    const top = found.up.up.up.up.up
    expect([top.id, top.n39, 'up' in top, found.side, found.up.side.id, found.up.side.up]).toEqual([
      2,
      39,
      false,
      null,
      1,
      null,
    ])
    expect(
      await db.batch((b) => [b.Node.related('up__up__up__side', 'up__side').get(7)]),
    ).toMatchObject([{ up: { side: { id: 1 }, up: { up: { id: 4 } } } }])
  })
}
