import { count, dynamic, sql } from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, ids, range } from './world.ts'

export function querySets(world) {
  test('values and valuesList give every field when they are given none', async () => {
    const users = world.db.User.filter({ id: 2 })
      .related('boss')
      .annotate({ n: count('posts') })
    expect(await users.values()).toEqual([
      { id: 2, name: 'Bob', email: null, profileId: 2, bossId: 1, n: 1 },
    ])
    expect(await users.valuesList()).toEqual([[2, 'Bob', null, 2, 1, 1]])
    expect(await world.db.Tag.select('name').limit(1).valuesList()).toEqual([['a']])
  })

  test('limit takes an offset, and keeps an earlier one if it is given none', async () => {
    expect(await world.db.Post.limit(1, 2).valuesFlat('id')).toEqual([3])
    expect(await world.db.Post.offset(1).limit(1).valuesFlat('id')).toEqual([2])
    expect(await world.db.Post.offset(1).limit(1, 0).valuesFlat('id')).toEqual([1])
  })

  test('related takes a depth', async () => {
    const { Post } = world.db
    expect(Object.keys((await Post.related(1).get(3)).author)).not.toContain('boss')
    const { boss } = (await Post.related(2).get(3)).author
    expect([boss.name, boss.profile]).toEqual(['Ann', undefined])
    expect(() => Post.related(0)).toThrow('a depth from 1 to 5')
  })

  test("model finds a model by its table's name", async () => {
    expect(await world.db.model('w_post').count()).toBe(3)
    expect(() => world.db.model('w_post_tags')).toThrow('There is no model')
  })

  test.each(['forceIndex', 'useIndex', 'ignoreIndex'])('%s takes several names', async (hint) => {
    const users = world.db.User.filter({ name__gt: 'Ann', boss: 1 })
    expect(await ids(users[hint]('name', 'bossId'))).toEqual([2])
    expect((await failure(users[hint]('name', 'nme').all())).message).toContain('no index "nme"')
  })

  test.each([[null], [[]], [[{}]], ['x'], [5], [true], [undefined]])(
    'dynamic lookups that are %j answer 400',
    async (given) => {
      expect((await failure(world.db.Post.filter(dynamic(given)).count())).status).toBe(400)
      expect((await failure(world.db.Post.exclude(dynamic(given)).delete())).status).toBe(400)
    },
  )

  test.each([[null], [{}], [{ toString: 1 }], [[{ toString: 1 }]], [5], [['id', 'title']]])(
    'a dynamic path that is %j answers 400',
    async (given) => {
      expect((await failure(world.db.Post.orderBy(dynamic(given)).all())).status).toBe(400)
    },
  )

  test('a whole number in raw SQL is an integer', async () => {
    const { db } = world
    await db.sql`UPDATE w_post SET title = ${42}, views = views % ${4} WHERE id = ${1}`.execute()
    expect(await db.Post.filter({ id: 1 }).valuesList('title', 'views')).toEqual([['42', 3]])
    const halved = db.driver.dialect.name === 'mysql' ? sql`views DIV ${2}` : sql`views / ${2}`
    expect(await ids(db.Post.filter(sql`${halved} = ${1}`))).toEqual([1, 3])
  })

  test('a prefix on an indexed field finds whatever follows it, and nothing else', async () => {
    const endings = ['', ' ', '\t', '\x01', 'z', 'é', '\uffff', '😀', '\u{10ffff}', '\u{10ffff}a']
    const prefixes = ['p', 'P', 'p%', 'p_', 'p!', 'p\\', 'é', '😀', '\ud7ff', '\u{10ffff}', 'p ']
    const names = [...new Set(prefixes.flatMap((start) => endings.map((end) => start + end)))]
    // Enough other rows for the index to be worth using.
    const others = range(600, (at) => `other ${at}`)
    await world.db.Tag.insertMany([...names, ...others].map((name) => ({ name })))
    for (const prefix of prefixes) {
      const found = await world.db.Tag.filter({ name__startswith: prefix }).valuesFlat('name')
      expect(found.sort()).toEqual(names.filter((name) => name.startsWith(prefix)).sort())
    }
  })

  test('a term with 200 different accented letters is found, in any case', async () => {
    const letters = range(0x500, (at) => String.fromCodePoint(0x100 + at))
      .filter((letter) => letter.toUpperCase() !== letter && letter.toUpperCase().length === 1)
      .filter((letter) => letter.toUpperCase().toLowerCase() === letter)
      .slice(0, 200)
    const term = letters.join('')
    await world.db.Post.updateOne(1, { title: `<${term.toUpperCase()}>` })
    await world.db.Post.updateOne(2, { title: term.slice(0, 199) })
    expect(await ids(world.db.Post.filter({ title__icontains: term }))).toEqual([1])
    expect(await ids(world.db.Post.exclude({ title__iendswith: `${term}>` }))).toEqual([2, 3])
  })
}
