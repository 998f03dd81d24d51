// Tables that drizzle-kit makes, filled and read by drizzle-orm.
import { pathToFileURL } from 'node:url'
import { drizzle as onLibsql } from 'drizzle-orm/libsql'
import { drizzle as onMysql } from 'drizzle-orm/mysql2'
import { drizzle as onPostgres } from 'drizzle-orm/node-postgres'
import { expect } from 'vitest'

const users = {
  sqlite: `
    id: t.text().primaryKey(),
    email: t.text().notNull().unique(),
    role: t.text({ enum: ['admin', 'member'] }).notNull().default('member'),
    active: t.integer({ mode: 'boolean' }).notNull().default(true),
    createdAt: t.integer('created_at', { mode: 'timestamp' }).notNull().default(sql\`(unixepoch())\`),`,
  postgres: `
    id: t.uuid().primaryKey().defaultRandom(),
    email: t.text().notNull().unique(),
    role: role().notNull().default('member'),
    active: t.boolean().notNull().default(true),
    createdAt: t.timestamp('created_at').notNull().defaultNow(),`,
  mysql: `
    id: t.char({ length: 36 }).primaryKey(),
    email: t.varchar({ length: 200 }).notNull().unique(),
    role: t.mysqlEnum(['admin', 'member']).notNull().default('member'),
    active: t.boolean().notNull().default(true),
    createdAt: t.timestamp('created_at').notNull().defaultNow(),`,
}

const posts = {
  sqlite: `
    id: t.integer().primaryKey({ autoIncrement: true }),
    price: t.numeric(),
    tags: t.text({ mode: 'json' }),
    editedAt: t.integer({ mode: 'timestamp_ms' }),`,
  postgres: `
    id: t.integer().primaryKey().generatedByDefaultAsIdentity(),
    price: t.numeric({ precision: 8, scale: 2 }),
    tags: t.text().array(),
    editedAt: t.timestamp({ withTimezone: true }),`,
  mysql: `
    id: t.int().primaryKey().autoincrement(),
    price: t.decimal({ precision: 8, scale: 2 }),
    tags: t.json(),
    editedAt: t.datetime({ fsp: 3 }),`,
}

const flavours = {
  sqlite: { core: 'sqlite', kit: 'sqlite', connect: onLibsql, userKey: 't.text', int: 't.integer' },
  postgres: {
    core: 'pg',
    kit: 'postgresql',
    connect: onPostgres,
    userKey: 't.uuid',
    int: 't.integer',
  },
  mysql: { core: 'mysql', kit: 'mysql', connect: onMysql, userKey: 'char36', int: 't.int' },
}

function schemaSource(dialect) {
  const { core, userKey, int } = flavours[dialect]
  return `
    import { sql } from 'drizzle-orm'
    import * as t from 'drizzle-orm/${core}-core'
    const table = t.${core}Table
    const char36 = (name) => t.char(name, { length: 36 })
    const userId = () => ${userKey}('user_id').notNull().references(() => users.id, { onDelete: 'cascade' })
    ${dialect === 'postgres' ? "export const role = t.pgEnum('role', ['admin', 'member'])" : ''}
    export const users = table('users', {${users[dialect]}})
    export const posts = table('posts', {${posts[dialect]} userId: userId(), body: t.text().notNull() },
      (posts) => [t.index('posts_edited').on(posts.editedAt)])
    export const votes = table('votes',
      { userId: userId(), postId: ${int}('post_id').notNull().references(() => posts.id), score: ${int}().notNull() },
      (votes) => [t.primaryKey({ columns: [votes.userId, votes.postId] })])`
}

const userId = (number) => `00000000-0000-4000-8000-00000000000${number}`
const createdAt = new Date('2024-06-01T10:00:00Z')
const editedAt = new Date('2024-06-02T11:30:00.250Z')

async function fill(db, { users, posts, votes }) {
  await db.insert(users).values([
    { id: userId(1), email: 'ann@example.com', role: 'admin' },
    { id: userId(2), email: 'bo@example.com', createdAt },
    { id: userId(3), email: 'cy@example.com', active: false, createdAt },
  ])
  await db.insert(posts).values([
    { userId: userId(1), body: 'Wax' },
    { userId: userId(2), body: 'Süß', price: '4.50', tags: ['a', 'b "c",'], editedAt },
  ])
  await db.insert(votes).values([
    { userId: userId(1), postId: 1, score: 1 },
    { userId: userId(2), postId: 1, score: -1 },
  ])
}

async function create({ dialect, url }, project) {
  const { kit, connect } = flavours[dialect]
  project.write('drizzle-schema.js', schemaSource(dialect))
  const config = { dialect: kit, schema: 'drizzle-schema.js', dbCredentials: { url } }
  project.write('drizzle.config.json', JSON.stringify(config))
  await project.node('node_modules/drizzle-kit/bin.cjs', 'push', '--force')
  const tables = await import(pathToFileURL(`${project.root}/drizzle-schema.js`).href)
  const withDrizzle = async (work) => {
    const db = connect(url)
    return work(db).finally(() => (dialect === 'sqlite' ? db.$client.close() : db.$client.end()))
  }
  await withDrizzle((db) => fill(db, tables))
  const { users, posts, votes } = tables
  return {
    read: () =>
      withDrizzle(async (db) => [
        await db.select().from(users).orderBy(users.id),
        await db.select().from(posts).orderBy(posts.id),
        await db.select().from(votes).orderBy(votes.userId),
      ]),
    child: 'Posts',
    parent: 'Users',
    edit: (source) => source.replace('.default(true)', '.default(false)'),
    async check(db) {
      expect(await db.Posts.related('user').filter({ editedAt }).first()).toMatchObject({
        body: 'Süß',
        user: { id: userId(2), role: 'member', active: true, createdAt },
      })
      expect((await db.Votes.get({ userId: userId(2), postId: 1 })).score).toBe(-1)
    },
  }
}

export const drizzle = { name: 'that drizzle-kit made', create }
