import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { admin } from 'skep/admin'
import { database, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { searchIndex } from 'skep/orm/search'
import { freshDatabase, testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { rowNames } from './shop.ts'

const schema = defineSchema(
  { Note: { id: f.id(), title: f.string(), body: f.text(), place: f.string().default('') } },
  { models: { Note: { search: searchIndex(['title', 'body']) } } },
)

test.each([
  [undefined, 'ecole HON', ['École']],
  [undefined, 'oney', []],
  [undefined, '2', ['Wax']],
  [undefined, '%', ['Wax']],
  [undefined, '"sweet honey"', ['École']],
  [['title'], 'honey', []],
  [['body', 'place'], 'honey slo', ['Wax']],
])('with the paths %j, a search for %s goes by the index', async (search, text, wanted) => {
  const driver = libsql(createClient({ url: ':memory:' }))
  const db = await freshDatabase(schema, driver)
  await db.Note.insertMany([
    { title: 'École', body: 'Sweet honey' },
    { title: 'Wax', body: 'Honey, 100% sweet', place: 'Oslo' },
  ])
  const app = new Hono().use(database(schema, driver))
  admin(app, schema, { authorize: () => true, models: { Note: { search } } })
  const page = await testClient(app).get(`/admin/Note?q=${encodeURIComponent(text)}`)
  expect([page.status, rowNames(page)]).toEqual([200, wanted])
})
