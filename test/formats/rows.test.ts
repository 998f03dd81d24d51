// What is in users' databases must stay readable, so the stored forms are pinned here.
import { createClient } from '@libsql/client'
import { defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { expect, test } from 'vitest'
import { fresh } from '../orm/conformance/world.ts'

const schema = defineSchema(
  {
    BlogPost: {
      id: f.id(),
      slug: f.string(20),
      open: f.bool().default(true),
      price: f.decimal(6, 2),
      day: f.date(),
      sentAt: f.datetime(),
      seenAt: f.datetime({ local: true }),
      meta: f.json().nullable(),
      parent: f.foreignKey('BlogPost', { reverse: 'children', onDelete: 'cascade' }).nullable(),
      similar: f.manyToMany('BlogPost', { reverse: 'similarTo' }),
    },
  },
  { tablePrefix: 'app_', models: { BlogPost: { uniqueIgnoringCase: ['slug'] } } },
)

const open = () =>
  fresh(libsql(createClient({ url: ':memory:' })), schema, { timeZone: 'Europe/Oslo' })

test('makes the documented tables', async () => {
  const db = await open()
  const made = await db.sql`SELECT sql FROM sqlite_master WHERE name LIKE 'app%'`.valuesFlat()
  expect(made.join('\n')).toBe(`CREATE TABLE "app_blog_post" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "slug" TEXT NOT NULL,
  "open" INTEGER NOT NULL DEFAULT true,
  "price" REAL NOT NULL,
  "day" TEXT NOT NULL,
  "sent_at" TEXT NOT NULL,
  "seen_at" TEXT NOT NULL,
  "meta" TEXT,
  "parent_id" INTEGER REFERENCES "app_blog_post" ("id") ON DELETE CASCADE,
  "slug_folded" TEXT NOT NULL
)
CREATE UNIQUE INDEX "app_blog_post_slug_folded_key" ON "app_blog_post" ("slug_folded")
CREATE INDEX "app_blog_post_parent_id_idx" ON "app_blog_post" ("parent_id")
CREATE TABLE "app_blog_post_similar" (
  "from_blog_post_id" INTEGER NOT NULL REFERENCES "app_blog_post" ("id") ON DELETE CASCADE,
  "to_blog_post_id" INTEGER NOT NULL REFERENCES "app_blog_post" ("id") ON DELETE CASCADE,
  PRIMARY KEY ("from_blog_post_id", "to_blog_post_id")
)
CREATE INDEX "app_blog_post_similar_to_blog_post_id_idx" ON "app_blog_post_similar" ("to_blog_post_id")`)
})

test('stores the documented values, and opens a cursor of format 1', async () => {
  const db = await open()
  const at = new Date('2024-06-01T10:00:00Z')
  const post = await db.BlogPost.insert({
    slug: 'ÉΣ',
    price: '0.9',
    day: '2024-06-01',
    sentAt: at,
    seenAt: at,
    meta: 'x',
  })
  expect(await db.sql`SELECT * FROM app_blog_post`.valuesList()).toEqual([
    [
      1,
      'ÉΣ',
      1,
      0.9,
      '2024-06-01',
      '2024-06-01T10:00:00.000Z',
      '2024-06-01 12:00:00',
      '"x"',
      null,
      'éσ',
    ],
  ])
  const cursor = btoa('[1,"-sentAt,-id","2024-06-01T10:00:00.000Z",2]')
  expect(await db.BlogPost.orderBy('-sentAt').pageAfter(cursor)).toEqual({
    rows: [post],
    next: null,
  })
})
