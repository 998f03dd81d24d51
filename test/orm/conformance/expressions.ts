import {
  add,
  avg,
  coalesce,
  count,
  defineSchema,
  divide,
  exists,
  f,
  max,
  multiply,
  outer,
  over,
  rank,
  ref,
  rowNumber,
  subquery,
  subtract,
  sum,
  when,
} from 'skep/orm'
import { describe, expect, test } from 'vitest'
import { failure, fresh, ids, range } from './world.ts'

export function expressions(world) {
  const valuesOf = (set, v) => set.annotate({ v }).valuesFlat('v')

  test('the type of a result follows from those of its operands', async () => {
    const { Post, Tag, Profile } = world.db
    expect(await valuesOf(Post, divide(ref('views'), -2))).toEqual([-3, 0, -1])
    expect(await valuesOf(Post, divide(ref('views'), 0.5))).toEqual([14, 2, 6])
    expect(await valuesOf(Post, divide(ref('views'), '3.00'))).toEqual(['2.33', '0.33', '1.00'])
    expect(await valuesOf(Post, divide(sum('comments__score'), count('comments')))).toEqual([
      2,
      null,
      -2,
    ])
    expect(await valuesOf(Profile, multiply(ref('balance'), 1.15))).toEqual(['12.0750', '0.1150'])
    expect(await valuesOf(Profile, multiply(ref('balance'), 1e-7))).toEqual([
      '0.000001050',
      '0.000000010',
    ])
    expect(await valuesOf(Profile, multiply(ref('age'), 2_000_000_000))).toEqual([6e10, 3.4e10])
    expect(await valuesOf(Tag.limit(1), add(ref('hits'), 2n ** 62n + 1n))).toEqual([2n ** 62n + 1n])
    expect(await valuesOf(Post, when({ id: 1 }, ref('views'), 0.5))).toEqual([7, 0.5, 0.5])
    expect(await valuesOf(Post, when({ tags__name: 'a' }, true, false))).toEqual([
      true,
      true,
      false,
    ])
    expect(await valuesOf(Post, when({ id: 2 }, new Date(5)))).toEqual([null, new Date(5), null])
  })

  test('chosen text compares by code point', async () => {
    const set = world.db.Post.annotate({ v: when({ id: 1 }, 'a', when({ id: 2 }, 'A', 'a ')) })
    expect(await ids(set.filter({ v: 'a' }))).toEqual([1])
    expect(await set.groupBy('v').valuesFlat('v')).toEqual(['A', 'a', 'a '])
    expect(await ids(set.filter({ v__iexact: 'a' }))).toEqual([1, 2])
    expect(
      await valuesOf(world.db.User, coalesce(ref('boss__boss__name'), ref('email'), 'none')),
    ).toEqual(['none', 'none', 'Ann'])
  })

  test('coalesce takes more values than D1 does in one call', async () => {
    const names = range(60, () => ref('boss__boss__name'))
    expect(await valuesOf(world.db.User, coalesce(...names, 'none'))).toEqual([
      'none',
      'none',
      'Ann',
    ])
  })

  test('a chosen time compares as a time, and chosen padded text has no padding', async () => {
    const at = f.datetime({ stored: 'microseconds' }).nullable()
    const Shift = { id: f.id(), start: f.time().nullable(), at, code: f.char(3).default('') }
    const db = await fresh(world.driver, defineSchema({ Shift }))
    await db.Shift.insertMany([{ start: '09:00', at: new Date(0) }, {}])
    const shifts = db.Shift.annotate({
      from: coalesce(ref('start'), '09:00'),
      since: coalesce(ref('at'), new Date(0)),
    })
    expect(await shifts.filter({ from: '09:00' }).count()).toBe(2)
    expect(await shifts.groupBy('from', 'since').all()).toEqual([
      { from: '09:00:00', since: new Date(0) },
    ])
    expect((await db.Shift.updateOne(1, { code: when({ id: 1 }, 'a ', 'b') })).code).toBe('a')
  })

  test('an expression is the value of a lookup, and can name earlier annotations', async () => {
    const { Post } = world.db
    expect(await ids(Post.filter({ views__gt: multiply(ref('id'), 2) }))).toEqual([1])
    expect(await ids(Post.filter({ comments__score__gt: subtract(ref('views'), 4) }))).toEqual([1])
    expect(await ids(Post.filter({ id__lt: count('tags') }))).toEqual([1])
    const twice = Post.annotate({ n: count('tags') }).annotate({
      n: multiply(ref('n'), 2),
      m: add(ref('n'), 1),
    })
    expect(await twice.valuesList('n', 'm')).toEqual([
      [6, 4],
      [2, 2],
      [0, 1],
    ])
  })

  test("an aggregate of an expression takes each related row once, with its parents' fields", async () => {
    const { User, Post } = world.db
    const weighted = multiply(ref('posts__comments__score'), ref('posts__views'))
    expect(await valuesOf(User, sum(add(weighted, ref('id'))))).toEqual([37, -4, 0])
    expect(await User.aggregate({ v: sum(weighted) })).toEqual({ v: 29 })
    const positive = when({ comments__score__gt: 1, tags__name: 'a' }, ref('comments__score'), 0)
    expect(await valuesOf(Post, sum(positive))).toEqual([4, 0, 0])
    expect(
      await Post.aggregate({ v: sum(when({ tags__name__in: ['a', 'b'] }, ref('views'), 0)) }),
    ).toEqual({ v: 8 })
    await expect(valuesOf(Post, sum(add(ref('comments__id'), ref('tags__id'))))).rejects.toThrow(
      'separate to-many relations',
    )
  })

  test('annotations are aggregated and grouped, and so are groups', async () => {
    const counted = world.db.Post.annotate({ n: count('comments'), tagged: exists('tags') })
    expect(await counted.aggregate({ mean: avg('n'), busy: count('id', { n__gt: 0 }) })).toEqual({
      mean: 1,
      busy: 2,
    })
    expect(
      await counted
        .orderBy('-n')
        .limit(2)
        .aggregate({ all: sum('n') }),
    ).toEqual({ all: 3 })
    const groups = counted
      .groupBy('tagged')
      .annotate({ posts: count(), each: divide(sum('views'), count()) })
    expect(await groups.all()).toEqual([
      { tagged: false, posts: 1, each: 3 },
      { tagged: true, posts: 2, each: 4 },
    ])
    expect(await groups.filter({ n__gt: 0 }).having({ tagged: true }).valuesFlat('each')).toEqual([
      7,
    ])
    expect(await groups.aggregate({ mean: avg('posts'), groups: count() })).toEqual({
      mean: 1.5,
      groups: 2,
    })
    expect(
      await world.db.Post.distinct()
        .select('authorId')
        .aggregate({ v: sum('authorId') }),
    ).toEqual({ v: 3 })
    await expect(groups.annotate({ v: add(ref('views'), 1) }).all()).rejects.toThrow(
      '"views" is not among the grouped',
    )
    await expect(world.db.Post.aggregate({ v: ref('views') })).rejects.toThrow(
      '"views" is not among the grouped',
    )
  })

  describe('windows', () => {
    test('run over groups, before a later having and a cursor', async () => {
      const groups = world.db.Post.groupBy('colour')
        .annotate({ total: sum('views') })
        .annotate({
          place: rank({ orderBy: ['-total'] }),
          soFar: over(sum('total'), { orderBy: ['colour'] }),
          n: rowNumber({}),
        })
      const expected = [
        [null, 2, 3, 1],
        ['blue', 3, 4, 2],
        ['red', 1, 11, 3],
      ]
      const names = ['colour', 'place', 'soFar', 'n']
      expect(await groups.valuesList(...names)).toEqual(expected)
      expect(
        await groups
          .having({ place__lte: 2 })
          .orderBy('place')
          .valuesList(...names),
      ).toEqual([expected[2], expected[0]])
      expect(await groups.having({ total: 1 }).count()).toBe(1)
      const { next } = await groups.pageAfter(null, 2)
      expect((await groups.pageAfter(next)).rows).toEqual([
        { colour: 'red', total: 7, place: 1, soFar: 11, n: 3 },
      ])
    })

    test('go with related rows, aggregates and writes', async () => {
      const { Post, User } = world.db
      const place = rank({ partitionBy: ['author'], orderBy: ['-views'] })
      const ranked = Post.annotate({
        place,
        share: divide(multiply(ref('views'), 100), over(sum('views'))),
        red: over(count('id', { colour: 'red' })),
      })
      const top = await ranked.orderBy('-place', 'colour').limit(2).related('tags').all()
      expect(top.map(({ id, share, red, tags }) => [id, share, red, tags.length])).toEqual([
        [2, 9, 1, 1],
        [3, 27, 1, 0],
      ])
      expect(await ranked.aggregate({ last: max('place') })).toEqual({ last: 2 })
      const [ann] = await User.related('posts', (posts) => posts.annotate({ place })).all()
      expect(ann.posts.map((post) => post.place)).toEqual([1, 2])
      expect(await ranked.allRows().update({ views: ref('share') })).toBe(3)
      expect(await ranked.filter({ place__gt: 1 }).delete()).toBe(1)
      expect(await Post.valuesList('id', 'views')).toEqual([
        [1, 63],
        [3, 27],
      ])
    })
  })

  test('a subquery gives one value of its first row, or an aggregate', async () => {
    const { Post, Comment } = world.db
    const own = Comment.filter({ post: outer('id') })
    expect(await valuesOf(Post, subquery(own.orderBy('-score'), 'score'))).toEqual([4, null, -2])
    expect(await valuesOf(Post, subquery(own.offset(1), 'post__title'))).toEqual([
      'Bees',
      null,
      null,
    ])
    expect(await valuesOf(Post, subquery(own, sum('score')))).toEqual([5, 0, -2])
    expect(await ids(Post.filter({ views__gt: subquery(Post, avg('views')) }))).toEqual([1])
    const sameAuthor = Post.filter({
      author__name: outer('author__name'),
      tags__id__lte: outer('id'),
    }).exclude({ id: outer('id') })
    expect(await valuesOf(Post, subquery(sameAuthor.orderBy('colour'), 'title'))).toEqual([
      'Honey',
      'Bees',
      null,
    ])
    await expect(valuesOf(Post, subquery(own.limit(1), sum('score')))).rejects.toThrow(
      'limited or grouped',
    )
    await expect(valuesOf(Post, subquery(own, sum(outer('views'))))).rejects.toThrow(
      'belongs in the filters',
    )
    await expect(own.all()).rejects.toThrow('belongs in the query set that is given to subquery')
  })

  describe('in an update', () => {
    test('every value is from the row as it was, and from its relations', async () => {
      const { Post, User } = world.db
      await Post.filter({ id__lt: 3 }).update({
        title: ref('colour'),
        colour: ref('title'),
        views: add(count('tags'), ref('author__profile__age')),
      })
      expect(await Post.valuesList('title', 'colour', 'views')).toEqual([
        ['red', 'Bees', 33],
        ['blue', 'Honey', 31],
        ['Wax', null, 3],
      ])
      await User.allRows().update({ password: coalesce(ref('boss__name'), 'none') })
      await User.allRows().update({ password: coalesce(ref('boss__password'), '') })
      expect(await User.valuesFlat('password')).toEqual(['', 'none', 'Ann'])
      expect(await Post.updateOne(3, { views: subquery(Post, max('views')) })).toMatchObject({
        views: 33,
      })
    })

    test('none of many at once is lost', async () => {
      await Promise.all(
        range(20, () => world.db.Post.updateOne(2, { views: add(ref('views'), ref('id')) })),
      )
      expect((await world.db.Post.get(2)).views).toBe(41)
    })

    test('a value is rounded to its scale, and one that does not fit changes nothing', async () => {
      const Slot = {
        id: f.id(),
        tiny: f.int8(),
        price: f.decimal(4, 2),
        code: f.string(2),
        name: f.string(9),
        state: f.enum(['on', 'off']),
        maybe: f.int().nullable(),
      }
      const db = await fresh(world.driver, defineSchema({ Slot }))
      const row = await db.Slot.insert({
        tiny: 100,
        price: '2.01',
        code: '',
        name: 'abc',
        state: 'on',
      })
      const refused = [
        [{ tiny: add(ref('tiny'), 28) }, 'VALUE_INVALID'],
        [{ price: ref('tiny') }, 'VALUE_INVALID'],
        [{ code: ref('name') }, 'VALUE_INVALID'],
        [{ state: ref('name') }, 'VALUE_INVALID'],
        [{ tiny: ref('price') }, 'VALUE_INVALID'],
        [{ tiny: ref('maybe') }, 'NOT_NULL_VIOLATION'],
        [{ tiny: ref('name') }, 'QUERY_INVALID'],
      ]
      for (const [changes, code] of refused) {
        expect((await failure(db.Slot.updateOne(row, changes))).code).toBe(code)
      }
      const changes = {
        price: multiply(ref('price'), '-0.5'),
        code: when({ tiny: 100 }, '😀😀'),
        state: when({ state: 'on' }, 'off', 'on'),
      }
      expect(await db.Slot.updateOne(row, changes)).toEqual({
        ...row,
        price: '-1.01',
        code: '😀😀',
        state: 'off',
      })
      await expect(world.db.User.updateOne(1, { email: ref('name') })).rejects.toThrow(
        'case-folded copy',
      )
      await expect(db.Slot.upsert(row, { update: { code: ref('name') } })).rejects.toThrow(
        'cannot be read in an insert or an upsert',
      )
    })
  })

  test('names what is wrong with an expression', async () => {
    const wrong = [
      [add(ref('title'), 1), 'Post.title is of the kind string, so it takes no arithmetic'],
      [add(ref('views'), 'many'), 'takes a decimal number as text'],
      [add(ref('views'), undefined), 'is undefined'],
      [divide(ref('views'), '0.0'), 'divided by zero'],
      [coalesce(ref('colour'), ref('views')), 'cannot be compared'],
      [add(ref('tags__id'), 1), 'Use an aggregate'],
      [rank({}), 'needs an orderBy'],
      [add(1), 'needs an aggregate or an expression'],
    ]
    for (const [v, message] of wrong) {
      await expect(valuesOf(world.db.Post, v)).rejects.toThrow(message)
    }
  })
}
