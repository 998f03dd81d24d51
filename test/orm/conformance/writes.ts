import {
  add,
  connect,
  ForeignKeyViolationError,
  NoRowError,
  NotNullViolationError,
  sql,
  UniqueViolationError,
} from 'skep/orm'
import { expect, test } from 'vitest'
import { failure, ids, range, schema } from './world.ts'

export function writes(world) {
  test('inserts a row and gives it back as stored, with the time set', async () => {
    const post = await world.db.Post.insert({ title: 'New', authorId: 3 })
    expect(post).toMatchObject({ title: 'New', colour: null, views: 0 })
    expect(await world.db.Post.filter({ createdAt: post.createdAt, id__gt: 3 }).one()).toEqual(post)
    expect(Math.abs(post.createdAt - Date.now())).toBeLessThan(60_000)
    const insert = world.db.Tag.inserter()
    expect([(await insert({ name: 'x' })).name, (await insert({ name: 'y' })).name]).toEqual([
      'x',
      'y',
    ])
  })

  test('keeps automatic ids clear of those given by hand', async () => {
    const { Tag } = world.db
    await Tag.insertMany([{ name: 'auto' }, { id: 500_000, name: 'high' }])
    await Tag.insert({ id: 400_000, name: 'lower' })
    await Tag.deleteOne(500_000)
    expect((await Tag.insert({ name: 'next' })).id).toBeGreaterThan(500_001)
  })

  test('inserts children and links with their row, all or none', async () => {
    const { Post, User, Profile } = world.db
    const post = await Post.insert({
      title: 'New',
      authorId: 3,
      comments: range(150, (at) => ({ score: at % 9 })),
      tags: [3, { id: 1 }, 3],
      fans: [2],
    })
    const loaded = await Post.related('comments', 'tags', 'fans').get(post)
    expect([loaded.comments.length, loaded.tags.map(({ id }) => id), loaded.fans[0].name]).toEqual([
      150,
      [1, 3],
      'Bob',
    ])
    expect(
      await failure(
        Post.insert({ title: 'Lost', authorId: 3, comments: [{ score: 1 }], tags: [99] }),
      ),
    ).toBeInstanceOf(ForeignKeyViolationError)
    expect(await Post.count()).toBe(4)
    const boss = await User.insert({
      name: 'Di',
      reports: [{ name: 'Ed' }, { name: 'Flo' }],
      following: [1],
      posts: [{ title: 'Own' }],
    })
    expect(
      await User.filter({ boss, boss__following: 1, boss__posts__title: 'Own' }).valuesFlat('name'),
    ).toEqual(['Ed', 'Flo'])
    const profile = await Profile.insert({ age: 5, user: { name: 'Gus' } })
    expect(await User.filter({ profile }).valuesFlat('name')).toEqual(['Gus'])
  })

  test('inserts any number of rows, all or none', async () => {
    const { Tag, Post } = world.db
    const rows = (prefix) => range(5000, (at) => ({ name: `${prefix}${at}` }))
    expect(await failure(Tag.insertMany([...rows('x'), { name: 'a' }]))).toBeInstanceOf(
      UniqueViolationError,
    )
    expect([await Tag.count(), await Tag.insertMany([]), await Tag.insertMany(rows('y'))]).toEqual([
      3, 0, 5000,
    ])
    const big = range(2500, () => ({ title: '蜂'.repeat(400), authorId: 1 }))
    expect(await failure(Post.insertMany([...big, { title: '', authorId: 99 }]))).toBeInstanceOf(
      ForeignKeyViolationError,
    )
    expect([await Post.insertMany(big), await Post.count()]).toEqual([2500, 2503])
  })

  test('raises the same errors for broken rules, naming the field', async () => {
    const { User, Post, Favourite } = world.db
    await Promise.all([
      User.updateOne(1, { email: 'École@x.org' }),
      Favourite.insert({ postId: 1, userId: 1 }),
    ])
    const unique = (model, ...fields) => ({ code: 'UNIQUE_VIOLATION', status: 409, model, fields })
    expect(await failure(User.insert({ name: 'Ann' }))).toMatchObject(unique('User', 'name'))
    expect(await failure(User.insert({ id: 1, name: 'Di' }))).toMatchObject(unique('User', 'id'))
    expect(await failure(User.updateOne(2, { email: 'éCOLE@X.org' }))).toMatchObject(
      unique('User', 'email'),
    )
    expect(await failure(Favourite.insert({ postId: 1, userId: 1 }))).toMatchObject(
      unique('Favourite', 'postId', 'userId'),
    )
    expect(await User.insertMany([{ name: 'ann', email: 'ecole@x.org' }, { name: 'Ann ' }])).toBe(2)
    const fields = world.driver.dialect.name === 'sqlite' ? [] : ['authorId']
    expect(await failure(Post.insert({ title: '', authorId: 99 }))).toMatchObject({
      code: 'FOREIGN_KEY_VIOLATION',
      fields,
    })
    for (const write of [
      () => Post.insert({ authorId: 1 }),
      () => world.db.sql`UPDATE w_post SET title = NULL`.execute(),
    ]) {
      expect(await failure(write())).toBeInstanceOf(NotNullViolationError)
      expect((await failure(write())).fields).toEqual(['title'])
    }
    expect((await failure(Post.insert({ title: '', authorId: 1, color: '' }))).message).toContain(
      'Did you mean "colour"?',
    )
  })

  test('restricts, cascades and sets null on delete, counting only its own rows', async () => {
    const { User, Post, Comment, Profile, Tag } = world.db
    expect(await failure(User.deleteOne(1))).toBeInstanceOf(ForeignKeyViolationError)
    expect(await Post.filter({ id: 1 }).delete()).toBe(1)
    expect([
      await Comment.count(),
      await Tag.m2m(1, 'posts').count(),
      await Profile.filter({ id: 1 }).delete(),
    ]).toEqual([1, 1, 1])
    expect((await User.get(1)).profileId).toBeNull()
  })

  test('updates and deletes across relations and within a limit', async () => {
    const { Post, User } = world.db
    expect(
      await Post.filter({ author__profile__age__gt: 18, tags__posts__title: 'Honey' }).update({
        views: add(10),
      }),
    ).toBe(2)
    expect(
      await Post.filter({ views__gt: 0 })
        .orderBy('-views')
        .offset(1)
        .limit(1)
        .update({ colour: null }),
    ).toBe(1)
    expect(await Post.valuesList('views', 'colour')).toEqual([
      [17, 'red'],
      [11, null],
      [3, null],
    ])
    expect(
      await Post.filter({ id__in: Post.filter({ colour: null }) })
        .orderBy('views')
        .limit(1)
        .delete(),
    ).toBe(1)
    expect(await User.filter({ reports__isnull: true }).delete()).toBe(1)
    expect([await ids(Post), await ids(User)]).toEqual([
      [1, 2],
      [1, 2],
    ])
  })

  test('counts the rows that matched, altered or not', async () => {
    for (const db of [world.db, connect(schema, { ...world.driver, countsOnlyAltered: true })]) {
      expect(await db.Tag.filter({ id__lt: 3 }).update({ hits: 0n })).toBe(2)
      expect(await db.Tag.filter({ id: 1 }).update({ name: 'a' }, { expect: 1 })).toBe(1)
    }
  })

  test('touches every row only when told so by name', async () => {
    const { Tag } = world.db
    for (const rows of [Tag, Tag.filter({}), Tag.limit(2), Tag.filter(Tag.condition)]) {
      expect((await failure(rows.delete())).code).toBe('CONDITION_MISSING')
      expect((await failure(rows.update({ hits: 1n }))).code).toBe('CONDITION_MISSING')
    }
    for (const stray of [1, { id: 1 }]) {
      expect((await failure(Tag.filter({ hits: 0n }).delete(stray))).message).toContain('deleteOne')
    }
    expect([await Tag.filter(sql`name = ${'a'}`).delete(), await Tag.allRows().delete()]).toEqual([
      1, 2,
    ])
  })

  test('updates and deletes one row of a set', async () => {
    const { Post } = world.db
    const past = new Date(0)
    await Post.upsert({ id: 1, title: 'Bees', authorId: 1, updatedAt: past })
    await world.db.sql`UPDATE w_post SET created_at = updated_at`.execute()
    const before = await Post.get(1)
    expect(before.updatedAt).toEqual(past)
    expect(await Post.updateOne(1, { title: undefined })).toEqual(before)
    const after = await Post.filter({ title: 'Bees' })
      .related('tags')
      .updateOne(before, { ...before, title: 'Wasps', views: 0 }, ['title'])
    expect(after).toMatchObject({ title: 'Wasps', views: 7, createdAt: past, tags: { length: 3 } })
    expect(after.updatedAt > past).toBe(true)
    expect((await Post.updateOne(before, { ...before, views: 8 })).updatedAt > past).toBe(true)
    const bobs = Post.filter({ author__name: 'Bob' })
    expect(await failure(bobs.updateOne(1, { views: 0 }))).toBeInstanceOf(NoRowError)
    expect(await failure(bobs.deleteOne(1))).toBeInstanceOf(NoRowError)
    await bobs.deleteOne(3)
    expect(await Post.valuesFlat('views')).toEqual([8, 1])
  })

  test('upserts on a chosen unique set', async () => {
    const { Tag, User } = world.db
    const conflict = ['name']
    expect(await Tag.upsert({ name: 'a', hits: 5n }, { conflict })).toEqual({
      id: 1,
      name: 'a',
      hits: 5n,
    })
    expect(await Tag.upsert({ name: 'a', hits: 6n }, { conflict, update: [] })).toEqual({
      id: 1,
      name: 'a',
      hits: 5n,
    })
    expect(await Tag.upsert({ id: 1, name: 'z' })).toEqual({ id: 1, name: 'z', hits: 5n })
    expect(await failure(Tag.upsert({ id: 77, name: 'b', hits: 9n }))).toBeInstanceOf(
      UniqueViolationError,
    )
    await Tag.upsertMany(
      [
        { name: 'n', hits: 1n },
        { name: 'c', hits: 2n },
        { name: 'n', hits: 3n },
      ],
      { conflict, update: ['hits'] },
    )
    expect(await Tag.valuesObject('name', 'hits')).toEqual({ z: 5n, b: 0n, c: 2n, n: 3n })
    await User.updateOne(1, { email: 'É@x' })
    expect(
      await User.upsert({ name: 'Anne', email: 'é@X' }, { conflict: ['email'] }),
    ).toMatchObject({
      id: 1,
      name: 'Anne',
      email: 'É@x',
    })
    expect((await failure(Tag.upsert({ name: 'a' }, { conflict: ['hits'] }))).message).toContain(
      'no unique set',
    )
  })

  test('keeps, in an upsert of many, the fields that a row leaves out', async () => {
    const { User } = world.db
    await User.upsertMany([
      { id: 2, name: 'Bobby' },
      { id: 3, name: 'Cy', email: 'c@x', bossId: null },
    ])
    expect(await User.offset(1).valuesList('name', 'email', 'bossId')).toEqual([
      ['Bobby', null, 1],
      ['Cy', 'c@x', null],
    ])
  })

  test('makes one row of ten parallel upserts or get-or-creates', async () => {
    const { Tag } = world.db
    await Promise.all(
      range(10, () =>
        Tag.upsert({ name: 'up', hits: 1n }, { conflict: ['name'], update: { hits: add(1) } }),
      ),
    )
    expect(await Tag.filter({ name: 'up' }).valuesFlat('hits')).toEqual([10n])
    const answers = await Promise.all(
      range(10, () => Tag.getOrCreate({ name: 'got' }, { hits: 4n })),
    )
    expect(answers.filter(({ created }) => created)).toHaveLength(1)
    expect(answers.map(({ row }) => row)).toEqual(
      range(10, () => ({ id: answers[0].row.id, name: 'got', hits: 4n })),
    )
    expect((await failure(Tag.getOrCreate({ hits: 1n }, { name: 'x' }))).message).toContain(
      'no unique set',
    )
  })

  test('manages links from either side', async () => {
    const { Post, Tag, User, Favourite } = world.db
    const tags = Post.m2m(3, 'tags')
    await Promise.all([
      tags.add([1, 2, 2]),
      tags.add(1),
      Tag.m2m({ id: 3 }, 'posts').add([3]),
      tags.add([]),
    ])
    expect([
      await tags.count(),
      await tags.has(3),
      await tags.remove([3, 99]),
      await tags.has({ id: 3 }),
    ]).toEqual([3, true, 1, false])
    expect(await failure(tags.set([3, 99]))).toBeInstanceOf(ForeignKeyViolationError)
    expect(await ids(Tag.filter({ posts: 3 }))).toEqual([1, 2])
    await tags.set([2, 3])
    expect([
      await ids(Tag.filter({ posts: 3 })),
      await tags.clear(),
      await Post.m2m(1, 'tags').count(),
    ]).toEqual([[2, 3], 2, 3])
    await User.m2m(1, 'following').add(2)
    expect([await User.m2m(2, 'followers').has(1), await User.m2m(2, 'following').has(1)]).toEqual([
      true,
      false,
    ])
    await User.m2m(1, 'favourites').add(1, { note: 'first' })
    await Post.m2m(1, 'fans').set([1, 2], { note: 'second' })
    expect(await Favourite.valuesFlat('note')).toEqual(['first', 'second'])
  })
}
