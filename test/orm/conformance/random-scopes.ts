// Random reads and writes through a scope, compared with the same on tables that hold only the rows
// inside it.
import * as fc from 'fast-check'
import {
  add,
  count,
  defineSchema,
  exists,
  f,
  max,
  or,
  outer,
  rank,
  ref,
  subquery,
  sum,
  when,
} from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { conditionOn, makeRows, relationsOf, sortPaths, toCondition } from './random-queries.ts'
import { fresh, modelOptions, models, range } from './world.ts'

const org = () => f.int().default(1)
const withOrg = (tablePrefix) =>
  defineSchema(
    {
      ...models,
      Profile: { ...models.Profile, org: org() },
      User: { ...models.User, org: org().index() },
      Tag: { ...models.Tag, org: org() },
      Post: {
        ...models.Post,
        author: f.foreignKey('User', { reverse: 'posts', onDelete: 'cascade' }),
        gone: f.bool().default(false),
      },
      Comment: { ...models.Comment, org: org() },
    },
    { tablePrefix, models: modelOptions },
  )

/** Each has another form: an equality, a list, a path, two paths deep with an `or`. */
const scopes = {
  User: { org: 1 },
  Tag: { org: 1 },
  Profile: { org__in: [0, 1] },
  Post: { author__org: 1, gone: false },
  Comment: or({ org: 1, post__author__org: 1, post__gone: false }, { org: -1 }),
  Favourite: { note: '', post__gone: false, user__org: 1 },
}

const names = ['Profile', 'User', 'Tag', 'Post', 'Comment']
const outside = (id) => id + 1000

/** A twin outside for each row. Most of them point at rows inside, and some rows inside at them. */
function twinsOf(data) {
  const twins = (model, change) =>
    data[model].map((row) => ({ ...row, id: outside(row.id), ...change(row) }))
  return {
    Profile: twins('Profile', () => ({ org: 2 })),
    User: twins('User', ({ id, name }) => ({
      org: 2,
      name: `${name}2`,
      profileId: id === 1 ? 6 : null,
    })),
    Tag: twins('Tag', ({ name }) => ({ org: 2, name: `${name}2` })),
    Post: twins('Post', ({ id, authorId }) =>
      id % 2 ? { gone: true } : { authorId: outside(authorId) },
    ),
    Comment: twins('Comment', ({ id, postId }) =>
      id % 2 ? { org: 2 } : { postId: outside(postId) },
    ),
  }
}

/** A foreign key to a row outside is the row's own value, which the other tables cannot hold. */
const unequal = ['bossId', 'profileId', 'createdAt', 'updatedAt']
const comparable = (value) =>
  JSON.stringify(value, (key, inner) => {
    if (unequal.includes(key)) return undefined
    return typeof inner === 'bigint' ? `${inner}` : inner
  })
const outcome = (promise) =>
  promise.then(comparable, (error) => {
    if (!error.status) throw error
    return error.code
  })

const toMany = {
  User: ['posts', 'reports', 'favourites', 'posts__tags', 'posts__comments'],
  Tag: ['posts', 'posts__comments'],
  Post: ['tags', 'comments', 'fans', 'author__posts'],
  Profile: ['user', 'user__posts'],
  Comment: ['post__tags'],
}

const reads = {
  ids: (set) => set.valuesFlat('id'),
  count: (set) => set.count(),
  exists: (set) => set.exists(),
  sorted: (set, { model, at }) =>
    set
      .orderBy(pick(sortPaths[model], at))
      .limit(4)
      .valuesList('id', ...sortPaths[model]),
  page: (set) => set.orderBy('-id').pageAfter(null, 3),
  related: (set, { model, at }) =>
    set.related(pick(relationsOf[model], at), pick(toMany[model], at)).all(),
  counted: (set, { model, at }) =>
    set
      .annotate({ n: count(pick(toMany[model], at)), any: exists(pick(toMany[model], at + 1)) })
      .valuesList('id', 'n', 'any'),
  totals: (set, { model, at }) =>
    set.aggregate({
      n: count(),
      most: max(`${pick(toMany[model], at)}__id`),
      all: sum(add(ref(`${pick(toMany[model], at)}__id`), 1)),
    }),
  grouped: (set, { model, at }) =>
    set.groupBy(pick(sortPaths[model], at)).annotate({ n: count() }).all(),
  ranked: (set, { model, at }) =>
    set
      .annotate({ place: rank({ orderBy: [pick(sortPaths[model], at)] }) })
      .filter({ place__lte: 3 })
      .valuesList('id', 'place'),
  chosen: (set, { other }) => set.annotate({ v: when(other, 1, 0) }).valuesList('id', 'v'),
  listed: (set, { model, db, other }) =>
    set.filter({ id__in: db[model].filter(other) }).valuesFlat('id'),
  scalar: (set, { model, db }) =>
    set
      .annotate({ later: subquery(db[model].filter({ id__gt: outer('id') }), count()) })
      .valuesList('id', 'later'),
  loaded: (_, { model, db, at }) =>
    db[model].related(pick(toMany[model], at).replace(/^(post|author)__.*/, '$1')).load([
      { id: 1, postId: 1, authorId: 1 },
      { id: outside(1), postId: outside(2), authorId: outside(2) },
    ]),
}

const pick = (list, at) => list[at % list.length]
const someKey = fc.oneof(
  { weight: 3, arbitrary: fc.integer({ min: 1, max: 6 }) },
  fc.integer({ min: outside(1), max: outside(4) }),
)
const changes = {
  Profile: { age: add(1) },
  User: { password: 'new' },
  Tag: { hits: add(1) },
  Post: { views: add(ref('views'), 1) },
  Comment: { score: 3 },
}

/** `id` is a key that no row has, and `a` and `b` are keys of rows inside or outside. */
const writes = {
  update: (db, { model, where }) => db[model].filter(where).allRows().update(changes[model]),
  updateOne: (db, { model, a }) => db[model].updateOne(a, changes[model]),
  deleteFirst: (db, { model, where }) =>
    db[model].filter(where).allRows().orderBy('-id').limit(1).delete(),
  deleteOne: (db, { a }) => db.Comment.deleteOne(a),
  move: (db, { a, b }) => db.Comment.filter({ post: a }).update({ postId: b }),
  promote: (db, { a, b }) => db.User.updateOne(a, { bossId: b }),
  insert: (db, { id, a, b }) =>
    db.Post.insert({ id, title: 'New', authorId: a, tags: [b], comments: [{ id, score: 1 }] }),
  insertMany: (db, { id, a, b }) =>
    db.Comment.insertMany([
      { id, score: 1, postId: a },
      { id: id + 1, score: 2, postId: b },
    ]),
  upsert: (db, { a, b }) => db.Comment.upsert({ id: a % 1000, score: 5, postId: b }),
  addLink: (db, { a, b }) => db.Post.m2m(a, 'tags').add([b, 1]),
  addLinks: (db, { a, b }) => db.Post.m2m(a % 1000, 'tags').add(db.Tag.filter({ id__gte: b })),
  setLinks: (db, { a, b }) => db.Tag.m2m(a, 'posts').set([b]),
  removeLink: (db, { a, b }) => db.Post.m2m(a, 'tags').remove([b, 2]),
  clearLinks: (db, { a }) => db.Tag.m2m(a, 'posts').clear(),
  countLinks: (db, { a, b }) =>
    db.batch((batch) => [batch.Post.m2m(a, 'tags').count(), batch.Post.m2m(a, 'fans').has(b)]),
}

export function randomScopes(open) {
  let whole
  let mine
  let only
  let twins
  beforeAll(async () => {
    const driver = await open()
    whole = await fresh(driver, withOrg('all_'))
    only = await fresh(driver, withOrg('only_'))
    mine = whole.scoped(scopes)
    const data = await makeRows()
    twins = twinsOf(data)
    const fans = range(5, (at) => ({ id: at + 1, postId: at + 1, userId: (at % 3) + 1 }))
    for (const db of [whole, only]) {
      await db.batch((b) => [
        ...names.map((model) => b[model].insertMany(data[model])),
        ...data.links.map(([post, tags]) => b.Post.m2m(post, 'tags').add(tags)),
        b.Favourite.insertMany(fans),
      ])
    }
    await whole.batch((b) => [
      ...names.map((model) => b[model].insertMany(twins[model])),
      ...data.links.map(([post, tags]) => b.Post.m2m(outside(post), 'tags').add(tags)),
      ...range(12, (at) => b.Post.m2m(at + 1, 'tags').add(outside((at % 5) + 1))),
      b.Favourite.insertMany([
        { postId: 1, userId: 3, note: 'x' },
        { postId: 2, userId: outside(1) },
        { postId: outside(1), userId: 1 },
      ]),
      b.User.filter({ boss: null, id__lt: 1000 }).update({ bossId: outside(5) }),
      b.User.filter({ id: 7 }).update({ profileId: outside(3) }),
    ])
  })
  const query = fc.constantFrom(...names).chain((model) =>
    fc.record({
      model: fc.constant(model),
      where: conditionOn(model, 1).map(toCondition),
      other: conditionOn(model, 0).map(toCondition),
      at: fc.nat(11),
      a: someKey,
      b: someKey,
    }),
  )

  test('every read gives the same', async () => {
    const answers = new Set()
    const agrees = async (given, kind) => {
      const read = (db) =>
        outcome(reads[kind](db[given.model].filter(given.where), { ...given, db }))
      const [found, expected] = await Promise.all([read(mine), read(only)])
      expect(found).toBe(expected)
      expect(found).not.toMatch(/^[A-Z_]+$/)
      answers.add(found)
    }
    await fc.assert(fc.asyncProperty(query, fc.constantFrom(...Object.keys(reads)), agrees), {
      seed: 5,
      numRuns: 250,
    })
    expect(answers.size).toBeGreaterThan(80)
  })

  test('every write does the same, and leaves the rows outside alone', async () => {
    const contents = (db) =>
      db.batch((b) => [
        ...names.map((model) => b[model].all()),
        b.Post.related('tags', 'fans').select('id').all(),
      ])
    // These hang from no row inside, so no cascade reaches them.
    const untouched = () =>
      whole.batch((b) => [
        ...['Profile', 'User', 'Tag'].map((model) =>
          b[model].filter({ org: 2 }).withHidden().all(),
        ),
        b.Post.filter({ author__org: 2 })
          .related('comments')
          .related('tags', (tags) => tags.filter({ org: 2 }))
          .all(),
      ])
    const before = comparable(await untouched())
    const cases = await fc.sample(fc.tuple(query, fc.constantFrom(...Object.keys(writes))), {
      seed: 6,
      numRuns: 120,
    })
    const outcomes = []
    for (const [at, [given, kind]] of cases.entries()) {
      const write = (db) => outcome(writes[kind](db, { ...given, id: 100 + at * 2 }))
      const expected = await write(only)
      expect(await write(mine), `${kind} ${comparable(given)}`).toBe(expected)
      outcomes.push(expected)
      if (at % 10 === 9) {
        expect(comparable(await contents(mine))).toBe(comparable(await contents(only)))
      }
    }
    expect(comparable(await untouched())).toBe(before)
    expect(outcomes).toEqual(expect.arrayContaining(['FOREIGN_KEY_VIOLATION', 'NO_ROW', '1', '0']))
  })
}
