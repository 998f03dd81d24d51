import {
  avg,
  connect,
  count,
  countDistinct,
  exists,
  ignoreCase,
  max,
  min,
  NoRowError,
  SeveralRowsError,
  sum,
} from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, ids, range, schema } from './world.ts'

export function results(world) {
  const addPosts = (length) =>
    world.db.Post.insertMany(
      range(length, (at) => ({
        title: `${at % 7}`,
        colour: at % 3 ? `c${at % 5}` : null,
        authorId: 3,
      })),
    )

  test('gives one row, or tells none from several', async () => {
    const { Post, User } = world.db
    expect(await User.get(3)).toEqual({
      id: 3,
      name: 'Cy',
      email: null,
      profileId: null,
      bossId: 2,
    })
    expect((await Post.orderBy('views').first()).id).toBe(2)
    expect(await Post.filter({ id: 9 }).first()).toBeUndefined()
    expect(await failure(Post.one())).toBeInstanceOf(SeveralRowsError)
    expect(await failure(Post.filter({ authorId: 2 }).get(1))).toBeInstanceOf(NoRowError)
    expect((await failure(world.db.Profile.filter({ age: 2 ** 40 }).one())).status).toBe(404)
  })

  test('gives chosen values in every form', async () => {
    const rows = world.db.Post.filter({ id__gt: 1 })
    expect(await rows.select('title').all()).toEqual([{ title: 'Honey' }, { title: 'Wax' }])
    expect(await rows.values('author__boss__name')).toEqual([
      { author__boss__name: null },
      { author__boss__name: 'Ann' },
    ])
    expect(await rows.valuesList('id', 'author__id', 'id')).toEqual([
      [2, 1, 2],
      [3, 2, 3],
    ])
    expect(await rows.valuesMap('id', 'colour')).toEqual(
      new Map([
        [2, 'blue'],
        [3, null],
      ]),
    )
    expect(await rows.valuesObject('title', 'views')).toEqual({ Honey: 1, Wax: 3 })
    expect(
      await world.db.Post.distinct().orderBy('-author__name').valuesFlat('author__name'),
    ).toEqual(['Bob', 'Ann'])
    expect(await world.db.Post.select('authorId').distinct().count()).toBe(2)
    expect(
      (await failure(world.db.Post.distinct().orderBy('views').valuesFlat('authorId'))).message,
    ).toContain('"views"')
  })

  test('leaves hidden fields out unless they are asked for', async () => {
    const { User, Post } = world.db
    expect((await Post.related('author').get(1)).author).not.toHaveProperty('password')
    expect(await User.insert({ name: 'Di', password: 'x' })).not.toHaveProperty('password')
    expect((await User.withHidden().get(1)).password).toBe('secret')
    expect(await User.filter({ password: 'x' }).valuesFlat('password')).toEqual(['x'])
  })

  test('keeps hidden values out of cursors', async () => {
    const error = await failure(world.db.Post.orderBy('author__password').pageAfter(null, 1))
    expect(error).toMatchObject({
      code: 'QUERY_INVALID',
      message: expect.stringContaining('User.password'),
    })
  })

  test('counts and tests within a limit and an offset', async () => {
    const { Post } = world.db
    expect(
      await Promise.all([
        Post.count(),
        Post.limit(2).count(),
        Post.offset(2).count(),
        Post.limit(0).count(),
      ]),
    ).toEqual([3, 2, 1, 0])
    expect(
      await Promise.all([Post.exists(), Post.offset(3).exists(), Post.filter({ id: 9 }).exists()]),
    ).toEqual([true, false, false])
    expect(await ids(Post.offset(1))).toEqual([2, 3])
    for (const limit of [-2, 1.5, Number.NaN, '1']) {
      expect((await failure(Post.limit(limit).all())).code).toBe('QUERY_INVALID')
    }
  })

  test('caps a read that has no limit, and says so', async () => {
    await addPosts(1197)
    const { Post, User } = world.db
    expect([(await Post.limit(-1).all()).length, await Post.count()]).toEqual([1200, 1200])
    expect((await User.related('posts').get(3)).posts).toHaveLength(1197)
    expect(await Post.offset(200).all()).toHaveLength(1000)
    expect(world.warnings).toEqual([])
    expect(await Post.all()).toHaveLength(1000)
    expect(world.warnings).toEqual([expect.stringContaining('More than 1000 rows of Post')])
    expect(
      await connect(schema, world.driver, { rowLimit: -1 }).Post.valuesFlat('id'),
    ).toHaveLength(1200)
    expect(await Post.allRows().update({ views: 1 })).toBe(1200)
  })

  test('does not multiply aggregates over two relations', async () => {
    const annotated = world.db.Post.annotate({
      score: sum('comments__score'),
      tagCount: count('tags'),
      mean: avg('comments__score'),
    })
    expect(await annotated.valuesList('score', 'tagCount', 'mean')).toEqual([
      [5, 3, 2.5],
      [0, 1, null],
      [-2, 0, -2],
    ])
    expect(await annotated.filter({ tags__name: 'b' }).one()).toMatchObject({
      id: 1,
      score: 5,
      tagCount: 3,
    })
    expect(await ids(annotated.filter({ tagCount__lt: 3 }).orderBy('mean'))).toEqual([2, 3])
    const deep = {
      all: count('posts__tags'),
      different: countDistinct('posts__tags'),
      best: max('posts__comments__score'),
    }
    expect(await world.db.User.annotate(deep).select('id').get(1)).toEqual({
      id: 1,
      all: 4,
      different: 3,
      best: 4,
    })
  })

  test('aggregates a whole set', async () => {
    const { Post, Profile } = world.db
    const wanted = {
      n: count(),
      coloured: count('colour'),
      popular: count('id', { views__gt: 2 }),
      score: sum('comments__score'),
      mean: avg('comments__score'),
      tags: count('tags'),
      first: min('title'),
    }
    expect(await Post.aggregate(wanted)).toEqual({
      n: 3,
      coloured: 2,
      popular: 2,
      score: 3,
      mean: 1,
      tags: 4,
      first: 'Bees',
    })
    expect(await Post.filter({ id: 9 }).aggregate(wanted)).toEqual({
      n: 0,
      coloured: 0,
      popular: 0,
      score: 0,
      mean: null,
      tags: 0,
      first: null,
    })
    expect(
      await Post.orderBy('-views')
        .limit(2)
        .aggregate({ views: sum('views') }),
    ).toEqual({ views: 10 })
    expect(await Post.aggregate({ mean: avg('views') })).toEqual({ mean: 11 / 3 })
    expect(await Profile.aggregate({ money: sum('balance'), least: min('balance') })).toEqual({
      money: '10.60',
      least: '0.10',
    })
  })

  test('groups, and filters the groups', async () => {
    const groups = world.db.Post.groupBy('author__name').annotate({
      n: count(),
      views: sum('views'),
      tagged: count('tags'),
    })
    expect(await groups.orderBy('n').all()).toEqual([
      { author__name: 'Bob', n: 1, views: 3, tagged: 0 },
      { author__name: 'Ann', n: 2, views: 8, tagged: 4 },
    ])
    expect(await groups.having({ n__gt: 1 }).valuesFlat('author__name')).toEqual(['Ann'])
    expect(
      await groups.having({ tagged: 0, author__name__icontains: 'B' }).valuesFlat('n'),
    ).toEqual([1])
    expect(await groups.filter({ views__lt: 5 }).having({ n__gt: 1 }).count()).toBe(0)
    expect((await groups.page(1, 1)).total).toBe(2)
    const { next } = await groups.orderBy('-n').pageAfter(null, 1)
    expect((await groups.orderBy('-n').pageAfter(next, 1)).rows).toMatchObject([
      { author__name: 'Bob' },
    ])
    expect((await failure(groups.having({ title: 'x' }).all())).message).toContain(
      '"title" is not among the grouped',
    )
  })

  test('annotates with filtered counts and exists, through to-one paths too', async () => {
    const { Post, User } = world.db
    await Promise.all([Post.m2m(1, 'fans').add([2, 3]), User.m2m(3, 'following').add(1)])
    world.trips.length = 0
    const page = await Post.select('id')
      .annotate({
        fanCount: count('fans'),
        liked: exists('fans', { id: 3 }),
        good: count('comments', { score__gt: 1 }),
        followed: exists('author__followers', { name: 'Cy' }),
      })
      .related('author', (author) =>
        author.select('name').annotate({ adult: exists('profile', { age__gte: 18 }) }),
      )
      .related('tags', (tags) => tags.select('name'))
      .orderBy('-liked', '-id')
      .page(1, 2)
    expect(page).toEqual({
      rows: [
        {
          id: 1,
          fanCount: 2,
          liked: true,
          good: 1,
          followed: true,
          author: { name: 'Ann', adult: true },
          tags: [{ name: 'a' }, { name: 'b' }, { name: 'c' }],
        },
        {
          id: 3,
          fanCount: 0,
          liked: false,
          good: 0,
          followed: false,
          author: { name: 'Bob', adult: false },
          tags: [],
        },
      ],
      total: 3,
      page: 1,
      size: 2,
      pages: 2,
    })
    expect(world.trips).toHaveLength(world.driver.batch ? 1 : 3)
    expect(await ids(Post.annotate({ liked: exists('fans') }).filter({ liked: false }))).toEqual([
      2, 3,
    ])
  })

  test('gives an empty page past the end, and 400 for a page that cannot be', async () => {
    expect(await world.db.Post.page(9, 2)).toEqual({
      rows: [],
      total: 3,
      page: 9,
      size: 2,
      pages: 2,
    })
    expect((await failure(world.db.Post.page(1, 1001))).code).toBe('PAGE_INVALID')
    for (const page of [0, Number.NaN, 2 ** 53]) {
      expect((await failure(world.db.Post.page(page))).status).toBe(400)
    }
  })

  test('walks every order by cursor, through ties and nulls', async () => {
    await addPosts(20)
    for (const order of [
      [],
      ['colour'],
      ['-colour', 'title'],
      ['-createdAt'],
      ['author__profile__balance'],
      [ignoreCase('-title')],
      ['-n'],
    ]) {
      const rows = world.db.Post.annotate({ n: count('tags') }).orderBy(...order)
      const seen = []
      let cursor = null
      do {
        const page = await rows.pageAfter(cursor, 6)
        seen.push(...page.rows.map(({ id }) => id))
        cursor = page.next
      } while (cursor)
      expect(seen).toEqual(await ids(rows))
    }
  })

  test('answers 400 to a damaged or foreign cursor', async () => {
    const { next } = await world.db.Post.orderBy('views').pageAfter(null, 1)
    for (const cursor of [next, '!', 'e30', btoa('[1,"id","x"]'), btoa('[1,"id"]')]) {
      expect(await failure(world.db.Post.pageAfter(cursor))).toMatchObject({
        status: 400,
        code: 'CURSOR_INVALID',
      })
    }
  })

  test('iterates over any number of rows in steps', async () => {
    await addPosts(1197)
    const gather = async (rows) => {
      const seen = []
      for await (const { id } of rows) seen.push(id)
      return seen
    }
    const rows = world.db.Post.orderBy('colour')
    world.trips.length = 0
    const seen = await gather(rows)
    expect(world.trips).toHaveLength(3)
    expect(seen).toEqual(await ids(rows))
    expect(await gather(rows.offset(5).limit(501))).toEqual(seen.slice(5, 506))
  })

  test('takes index hints', async () => {
    const rows = world.db.Post.filter({ authorId: 1 })
    for (const hint of ['forceIndex', 'useIndex', 'ignoreIndex']) {
      expect(await ids(rows[hint]('authorId'))).toEqual([1, 2])
    }
    expect((await failure(rows.useIndex('w_post_author_idx').all())).message).toContain(
      'Did you mean "w_post_author_id_idx"?',
    )
  })
}
