import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { admin } from 'skep/admin'
import { database, defineSchema, f, scopeDatabase } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { freshDatabase, testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { errorsOf, rowNames } from './shop.ts'

const schema = defineSchema(
  {
    Agent: { id: f.id(), name: f.string(20), gone: f.bool().default(false) },
    Ticket: {
      id: f.id(),
      subject: f.string(20),
      org: f.int(),
      agent: f.foreignKey('Agent', { reverse: 'tickets' }).nullable(),
    },
  },
  { models: { Agent: { defaultScope: { gone: false } } } },
)

async function openDesk() {
  const driver = libsql(createClient({ url: ':memory:' }))
  const db = (await freshDatabase(schema, driver)).unscoped()
  await db.Agent.insertMany([{ name: 'Ann', gone: true }, { name: 'Bob' }])
  await db.Ticket.insertMany([
    { subject: 'Ours', org: 1, agentId: 1 },
    { subject: 'Theirs', org: 2 },
  ])
  const app = new Hono()
    .use(database(schema, driver))
    .use(scopeDatabase(schema, () => ({ Ticket: { org: 1 } })))
  admin(app, schema, { authorize: () => true, models: { Ticket: {}, Agent: {} } })
  return { db, client: testClient(app) }
}

test('shows only the rows inside the scope', async () => {
  const { client } = await openDesk()
  expect(rowNames(await client.get('/admin/Ticket'))).toEqual(['Ours'])
  expect((await client.get('/admin/Ticket/edit?key=2')).status).toBe(404)
})

test('a save keeps a foreign key to a row outside, and cannot move its own row out', async () => {
  const { db, client } = await openDesk()
  const edit = async (fields) =>
    (await client.get('/admin/Ticket/edit?key=1')).submit('Save', fields)
  await edit({ 'v.subject': 'Changed' })
  expect(errorsOf(await edit({ 'v.org': '2' })).org).toContain('would move the row out')
  expect(await db.Ticket.get(1)).toEqual({ id: 1, subject: 'Changed', org: 1, agentId: 1 })
})
