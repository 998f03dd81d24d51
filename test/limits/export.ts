// The admin's export of rows that together are larger than the heap.
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { libsql } from '../../adapters/database/libsql.ts'
import { admin } from '../../src/admin/index.ts'
import { syncdb } from '../../src/migrate/index.ts'
import { connect, database, defineSchema, f } from '../../src/orm/index.ts'

const schema = defineSchema({
  Post: { id: f.id(), body: f.text() },
  Note: { id: f.id(), post: f.foreignKey('Post', { reverse: 'notes' }) },
})

async function exportPosts(count, body, path) {
  const client = createClient({ url: ':memory:' })
  const driver = libsql(client)
  const db = connect(schema, driver)
  await syncdb(db)
  // A short row comes first, so that the start of the table says nothing of the rest.
  for (const text of ['short', ...Array(count).fill(body)]) {
    const post = await db.Post.insert({ body: text })
    await db.Note.insert({ postId: post.id })
  }
  const app = new Hono().use(database(schema, driver))
  admin(app, schema, { authorize: () => true, models: { Post: {}, Note: {} } })
  let lines = 0
  for await (const chunk of (await app.request(`/admin/${path}`)).body) {
    for (const byte of chunk) if (byte === 10) lines++
  }
  client.close()
  if (lines !== count + 2) throw new Error(`The export has ${lines} lines.`)
  return `${lines} lines`
}

const post = () => 'It’s a word. '.repeat(7000)

export const exportCases = [
  { name: 'export of long posts', run: () => exportPosts(600, post(), 'Post/export?sort=-body') },
  { name: 'export of long posts by key', run: () => exportPosts(600, post(), 'Post/export') },
  { name: 'export of long related posts', run: () => exportPosts(600, post(), 'Note/export') },
  ...['"', ';=', ' '].map((token) => ({
    name: `export of huge cells of ${JSON.stringify(token)}`,
    run: () => exportPosts(8, `${token.repeat(4_000_000 / token.length)}’`, 'Post/export'),
  })),
]
