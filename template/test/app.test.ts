import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createClient } from '@libsql/client'
import { node } from 'skep/node'
import { libsql } from 'skep/orm/libsql'
import { captureLogs, freshDatabase, testClient } from 'skep/testing'
import makeApp from '../src/app.ts'
import { schema } from '../src/schema.ts'

/** A visitor to a new app, whose database is empty and in memory. */
async function newVisitor() {
  const driver = libsql(createClient({ url: ':memory:' }))
  await freshDatabase(schema, driver)
  const host = node({
    root: new URL('../src', import.meta.url),
    env: { SESSION_SECRET: crypto.randomUUID() },
  })
  const app = makeApp({ host, driver })
  captureLogs(app)
  return testClient(app)
}

test('a note is saved and shown', async () => {
  const visitor = await newVisitor()
  const page = await visitor.get('/')
  const saved = await page.submit('Save', { text: 'Feed the bees' })
  assert.match(saved.text, /Your note is saved.*Feed the bees/s)
})

test('an empty note comes back with an error', async () => {
  const visitor = await newVisitor()
  const page = await visitor.get('/')
  const refused = await page.submit('Save', { text: ' ' })
  assert.equal(refused.status, 422)
  assert.match(refused.text, /This field is required/)
})
