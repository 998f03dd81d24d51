import { and, dynamic, ignoreCase, not, or, ref, sql } from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, ids, range } from './world.ts'

export function lookups(world) {
  const posts = (condition) => ids(world.db.Post.filter(condition))
  const users = (condition) => ids(world.db.User.filter(condition))
  const withTitles = async (titles) => {
    await world.db.Post.allRows().delete()
    await world.db.Post.insertMany(titles.map((title) => ({ title, authorId: 1 })))
    return (condition) => world.db.Post.filter(condition).valuesFlat('title')
  }

  test('compares, and follows relations in every direction', async () => {
    expect(await posts({ views__gt: 1, views__lte: 3 })).toEqual([3])
    expect(await posts({ views__between: [1, 3] })).toEqual([2, 3])
    expect(await posts({ author__profile__age__gte: 18 })).toEqual([1, 2])
    expect(await users({ posts__tags__name: 'a' })).toEqual([1])
    expect(await users({ boss__boss__posts__comments__score: 4 })).toEqual([3])
    expect(await ids(world.db.Profile.filter({ user__reports__name: 'Cy' }))).toEqual([2])
    expect(
      await users({
        posts__tags__posts__author__posts__tags__posts__comments__post__tags__name: 'c',
      }),
    ).toEqual([1])
  })

  test('compares a relation with a key, a row or a query set', async () => {
    const { User, Tag, Comment } = world.db
    const bob = await User.get(2)
    expect(await posts({ author: 2 })).toEqual([3])
    expect(await posts({ author: bob })).toEqual([3])
    expect(await posts({ tags__in: [await Tag.get(3), 2] })).toEqual([1])
    expect(await posts({ author__in: User.orderBy('-name').limit(2) })).toEqual([3])
    expect(await posts({ id__in: Comment.filter({ score__lt: 0 }).select('postId') })).toEqual([3])
    expect(await ids(User.exclude({ id__in: User.select('bossId') }))).toEqual([3])
  })

  test('compares a field with another', async () => {
    expect(await posts({ views__gt: ref('id') })).toEqual([1])
    expect(
      await posts({ comments__score__lt: ref('views'), comments__score__gt: ref('author__id') }),
    ).toEqual([1])
    expect(await posts({ views__between: [ref('id'), 5] })).toEqual([3])
    expect(await posts({ views__between: [0, ref('id')] })).toEqual([2, 3])
    expect(await users({ profile__age__lt: ref('boss__profile__age') })).toEqual([2])
    expect((await failure(posts({ views: ref('title') }))).message).toContain('cannot be compared')
  })

  test('has the keys of one object speak of one related row', async () => {
    expect(await posts({ comments__score__lt: 2, comments__score__gt: 3 })).toEqual([])
    expect(await posts(and({ comments__score__lt: 2 }, { comments__score__gt: 3 }))).toEqual([1])
    expect(await users({ posts__title: 'Honey', posts__tags__name: 'b' })).toEqual([])
    expect(await world.db.Post.filter({ tags__name__in: ['a', 'b', 'c'] }).count()).toBe(2)
  })

  test('reads isnull on a relation as having none', async () => {
    expect(await users({ posts__isnull: true })).toEqual([3])
    expect(await users({ posts: null })).toEqual([3])
    expect(await users({ posts__isnull: false })).toEqual([1, 2])
    expect(await users({ posts__tags__isnull: true })).toEqual([2])
    expect(await users({ posts__colour__isnull: true })).toEqual([2])
    expect(await users({ boss__posts__isnull: true })).toEqual([1])
    expect(await users({ profile__age: null })).toEqual([3])
  })

  test('keeps null rows in a negation', async () => {
    expect(await ids(world.db.Post.exclude({ colour: 'red' }))).toEqual([2, 3])
    expect(await posts(not({ colour__in: ['red', 'blue'] }))).toEqual([3])
    expect(await posts({ colour__in: ['red', null] })).toEqual([1, 3])
    expect(await users(not({ boss__profile__age__gt: 20 }))).toEqual([1, 3])
  })

  test('matches nothing with an empty list, and everything with its negation', async () => {
    expect(await posts({ id__in: [] })).toEqual([])
    expect(await ids(world.db.Post.exclude({ id__in: [] }))).toEqual([1, 2, 3])
    expect([await posts(or()), await posts(and())]).toEqual([[], [1, 2, 3]])
  })

  test('takes long lists and long chains', async () => {
    expect(await posts({ id__in: range(40_000, (at) => at + 2) })).toEqual([2, 3])
    expect(
      await posts({ title__in: [...range(2500, (at) => `${at}`.padEnd(300, '蜂')), 'Wax'] }),
    ).toEqual([3])
    expect(
      await posts(or(...range(600, (at) => ({ views: at + 2, title__contains: 'e' })))),
    ).toEqual([1])
    expect(
      await posts(range(300).reduce((chain, at) => or(chain, { views: at + 2 }), or())),
    ).toEqual([1, 3])
  })

  test('takes many to-many tests at once', async () => {
    expect(await posts(and(...range(40, (at) => ({ tags__posts__id: (at % 2) + 1 }))))).toEqual([
      1, 2,
    ])
    expect(await users({ [`${'posts__author__'.repeat(12)}name__icontains`]: 'BO' })).toEqual([2])
    expect(await users({ posts__tags__posts__comments__score: ref('id') })).toEqual([1])
  })

  test('takes wildcards, quotes and trailing spaces as letters', async () => {
    const find = await withTitles(['a_c', 'abc', '5%', 'a\\c', 'abc ', "it's", '?', '"$1"', ''])
    expect(await find({ title__iexact: 'A_C' })).toEqual(['a_c'])
    expect(await find({ title__contains: '%' })).toEqual(['5%'])
    expect(await find({ title__startswith: 'a\\' })).toEqual(['a\\c'])
    expect(await find({ title: 'abc' })).toEqual(['abc'])
    expect(await find({ title__iexact: 'ABC ' })).toEqual(['abc '])
    expect(await find({ title__endswith: ' ' })).toEqual(['abc '])
    expect(await find({ title__in: ["it's", '?', '"$1"', 'a\\c', 'ABC'] })).toEqual([
      'a\\c',
      "it's",
      '?',
      '"$1"',
    ])
    for (const lookup of ['contains', 'istartswith', 'endswith']) {
      expect(await find({ [`title__${lookup}`]: '' })).toHaveLength(9)
    }
  })

  test('ignores case for all of Unicode on request, and keeps accents apart', async () => {
    const find = await withTitles([
      'ÉCOLE',
      'école',
      'ecole',
      'ΟΔΟΣ',
      'οδος',
      'Straße',
      'STRAẞE',
      '𐐀',
      '3 \u212a',
      'İ',
      'ı',
      'I',
    ])
    expect(await find({ title__contains: 'école' })).toEqual(['école'])
    expect(await find({ title__icontains: 'École' })).toEqual(['ÉCOLE', 'école'])
    expect(await find({ title__iexact: 'ECOLE' })).toEqual(['ecole'])
    expect(await find({ title__iendswith: 'οσ' })).toEqual(['ΟΔΟΣ', 'οδος'])
    expect(await find({ title__istartswith: 'straß' })).toEqual(['Straße', 'STRAẞE'])
    expect(await find({ title__iexact: '𐐨' })).toEqual(['𐐀'])
    expect(await find({ title__iendswith: 'k' })).toEqual(['3 \u212a'])
    expect(await find({ title__iexact: 'i' })).toEqual(['I'])
  })

  test('searches for long terms', async () => {
    const alphabets = [
      [0x430, 32],
      [0x561, 38],
      [0x3b1, 17],
      [0xe0, 23],
      [0x2c30, 40],
    ]
      .flatMap(([first, length]) => range(length, (at) => String.fromCodePoint(first + at)))
      .join('')
    const titles = ['x'.repeat(60), `${'x'.repeat(59)}y`, '蜂'.repeat(20), alphabets.toUpperCase()]
    const find = await withTitles(titles)
    expect(await find({ title__contains: titles[0] })).toEqual([titles[0]])
    expect(await find({ title__icontains: titles[2] })).toEqual([titles[2]])
    expect(await find({ title__icontains: alphabets })).toEqual([titles[3]])
    expect(await users({ posts__author__posts__title__iexact: alphabets })).toEqual([1])
  })

  test('sorts by code point, or ignoring case, with null lowest', async () => {
    expect(await ids(world.db.Post.orderBy('colour'))).toEqual([3, 2, 1])
    expect(await ids(world.db.User.orderBy('-profile__age'))).toEqual([1, 2, 3])
    await withTitles(['b', 'Éz', 'a ', 'éa', 'C', 'a', '😀', '\uff21', 'Яа', 'ю'])
    const sorted = (term) => world.db.Post.orderBy(term).valuesFlat('title')
    expect(await sorted('title')).toEqual([
      'C',
      'a',
      'a ',
      'b',
      'Éz',
      'éa',
      'Яа',
      'ю',
      '\uff21',
      '😀',
    ])
    expect(await sorted(ignoreCase('title'))).toEqual([
      'a',
      'a ',
      'b',
      'C',
      'éa',
      'Éz',
      'ю',
      'Яа',
      '\uff21',
      '😀',
    ])
  })

  test('gives the exact complement of a path through several relations, where keys are null too', async () => {
    const cases = [
      [{ boss__posts__title: 'Bees' }, [2]],
      [{ boss__reports__boss__name: 'Bob' }, [3]],
      [{ reports__reports__isnull: true }, [2]],
      [{ reports__posts__comments__score__lt: 0 }, [1]],
      [{ boss__posts__comments__score__gt: ref('id') }, [2]],
    ]
    for (const [condition, found] of cases) {
      expect(await users(condition)).toEqual(found)
      expect(await users(not(condition))).toEqual([1, 2, 3].filter((id) => !found.includes(id)))
    }
  })

  test('takes a raw condition, which cannot leak into its neighbours', async () => {
    const rows = world.db.Post.filter(sql`views > ${5} OR title IN (${['Wax', 'x']}) -- a comment`)
    expect(await ids(rows)).toEqual([1, 3])
    expect(await ids(rows.filter({ author__name: 'Bob' }))).toEqual([3])
    expect(await posts(not(sql`w_post.colour = ${'red'}`))).toEqual([2, 3])
  })

  test('never changes a query set, and gives its condition back', async () => {
    const given = { authorId__in: [1] }
    const base = world.db.Post.filter(given)
    given.authorId__in.push(2)
    const narrow = base.exclude({ colour: 'red' })
    expect([await ids(base), await ids(narrow), await posts(not(narrow.condition))]).toEqual([
      [1, 2],
      [2],
      [1, 3],
    ])
  })

  test('refuses undefined, naming the field', async () => {
    const error = await failure(world.db.Post.filter({ author: undefined }).delete())
    expect(error).toMatchObject({
      code: 'VALUE_UNDEFINED',
      message: expect.stringContaining('"author"'),
    })
    expect(await world.db.Post.count()).toBe(3)
  })

  test('checks paths from outside before anything is sent', async () => {
    const { User } = world.db
    const hostile = [
      'name; DROP TABLE w_user',
      'password',
      '-boss__password',
      'posts__title',
      'constructor',
      '__proto__',
      '',
      'name__gt',
      `${'boss__'.repeat(9)}id`,
    ]
    for (const path of hostile) {
      expect(await failure(User.orderBy(dynamic(path)).all())).toMatchObject({
        status: 400,
        code: 'PATH_INVALID',
      })
    }
    expect((await failure(users(dynamic({ password__startswith: 's' })))).status).toBe(400)
    expect((await failure(User.values(dynamic('pasword')))).message).not.toContain('password')
    expect((await failure(users({ profil__age: 1 }))).message).toBe(
      'User has no field "profil". Did you mean "profile"?',
    )
    expect(world.trips).toEqual([])
    expect(
      await ids(User.filter(dynamic({ boss__isnull: false })).orderBy(dynamic('-boss__name'))),
    ).toEqual([3, 2])
  })
}
