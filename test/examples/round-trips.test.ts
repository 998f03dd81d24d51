import { createClient } from '@libsql/client'
import { node } from 'skep/node'
import { libsql } from 'skep/orm/libsql'
import { captureLogs, countQueries, freshDatabase, testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { blog } from '../../examples/blog/app.ts'
import { schema } from '../../examples/blog/schema.ts'

test("the blog's pages take one round trip for a visitor, and two more for the session and the user", async () => {
  const driver = countQueries(libsql(createClient({ url: ':memory:' })))
  await freshDatabase(schema, driver)
  const app = blog({ host: node({ root: 'examples/blog', env: {} }), driver })
  captureLogs(app)
  const [author, visitor] = [testClient(app), testClient(app)]
  await (await author.get('/signup')).submit('Sign up', { name: 'ann', password: 'correct horse' })
  const post = await (await author.get('/posts/new')).submit('Save', {
    title: 'Bees',
    body: 'Text',
    tags: 'a, b',
  })
  await post.submit('Post comment', { body: 'First' })

  async function roundTrips(client, path) {
    return (await driver.count(async () => expect((await client.get(path)).text).toContain('Bees')))
      .roundTrips
  }
  for (const path of ['/', post.path]) {
    expect([await roundTrips(visitor, path), await roundTrips(author, path)]).toEqual([1, 3])
  }
  expect(await roundTrips(author, '/api/posts')).toBe(1)
})
