import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { beforeAll, beforeEach } from 'vitest'

export const models = {
  Profile: { id: f.id(), age: f.int32(), balance: f.decimal(10, 2).default('0') },
  User: {
    id: f.id(),
    name: f.string(100).unique(),
    email: f.string(100).nullable(),
    password: f.string().hidden().default('secret'),
    profile: f.oneToOne('Profile', { reverse: 'user', onDelete: 'setNull' }).nullable(),
    boss: f.foreignKey('User', { reverse: 'reports', onDelete: 'setNull' }).nullable(),
    following: f.manyToMany('User', { reverse: 'followers' }),
  },
  Post: {
    id: f.id(),
    title: f.string(400),
    colour: f.string(10).nullable(),
    views: f.int().default(0),
    createdAt: f.datetime().setOnCreate(),
    updatedAt: f.datetime().setOnUpdate(),
    author: f.foreignKey('User', { reverse: 'posts' }),
    tags: f.manyToMany('Tag', { reverse: 'posts' }),
    fans: f.manyToMany('User', { reverse: 'favourites', through: 'Favourite' }),
  },
  Comment: {
    id: f.id(),
    score: f.int8(),
    post: f.foreignKey('Post', { reverse: 'comments', onDelete: 'cascade' }),
  },
  Tag: { id: f.id(), name: f.string(50).unique(), hits: f.int64().default(0n) },
  Favourite: {
    id: f.id(),
    note: f.string(20).default(''),
    post: f.foreignKey('Post', { reverse: 'likes', onDelete: 'cascade' }),
    user: f.foreignKey('User', { reverse: 'likes', onDelete: 'cascade' }),
  },
}

export const modelOptions = {
  User: { uniqueIgnoringCase: ['email'] },
  Favourite: { unique: [['post', 'user']] },
}

export const schema = defineSchema(models, { tablePrefix: 'w_', models: modelOptions })

/** A driver that also records each of its round trips, as the list of statements in it. */
export function recording(driver) {
  const trips = []
  const note = (send, wrap) => (client, given) => {
    trips.push(wrap(given))
    return send(client, given)
  }
  const batch = driver.batch && note(driver.batch, (statements) => statements)
  return {
    trips,
    driver: { ...driver, batch, execute: note(driver.execute, (statement) => [statement]) },
  }
}

/** New tables for a schema, and a database on them. */
export async function fresh(driver, ownSchema, options?) {
  const db = connect(ownSchema, driver, options)
  await syncdb(db, { force: true })
  return db
}

/**
 * Gives each test the same rows.
 *
 * | user | age | boss | posts                                                     |
 * | Ann  | 30  |      | 1 Bees (red, 2 comments, 3 tags), 2 Honey (blue, 1 tag)   |
 * | Bob  | 17  | Ann  | 3 Wax (no colour, 1 comment)                              |
 * | Cy   |     | Bob  |                                                           |
 */
export function useWorld(open) {
  const world = { db: undefined, driver: undefined, trips: [], warnings: [] }
  const log = { enabled: () => false, debug() {}, warn: (message) => world.warnings.push(message) }
  beforeAll(async () => {
    Object.assign(world, recording(await open()))
    world.db = await fresh(world.driver, schema, { log })
  })
  beforeEach(async () => {
    await world.db.batch((b) => [
      ...[b.Post, b.Tag, b.User, b.Profile].map((rows) => rows.allRows().delete()),
      b.Profile.insertMany([
        { id: 1, age: 30, balance: '10.50' },
        { id: 2, age: 17, balance: '0.10' },
      ]),
      b.User.insertMany([
        { id: 1, name: 'Ann', profileId: 1 },
        { id: 2, name: 'Bob', profileId: 2, bossId: 1 },
        { id: 3, name: 'Cy', bossId: 2 },
      ]),
      b.Tag.insertMany(['a', 'b', 'c'].map((name, at) => ({ id: at + 1, name }))),
      b.Post.insert({
        id: 1,
        title: 'Bees',
        colour: 'red',
        views: 7,
        authorId: 1,
        tags: [1, 2, 3],
        comments: [{ score: 1 }, { score: 4 }],
      }),
      b.Post.insert({ id: 2, title: 'Honey', colour: 'blue', views: 1, authorId: 1, tags: [1] }),
      b.Post.insert({ id: 3, title: 'Wax', views: 3, authorId: 2, comments: [{ score: -2 }] }),
    ])
    world.trips.length = 0
    world.warnings.length = 0
  })
  return world
}

export const ids = (rows) => rows.limit(-1).valuesFlat('id')
export const range = (length, make = (at) => at) => Array.from({ length }, (_, at) => make(at))
export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It was expected to fail.')),
    (error) => error,
  )
