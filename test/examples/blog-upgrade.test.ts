import { createClient } from '@libsql/client'
import { migrate } from 'skep/migrate'
import { node } from 'skep/node'
import { connect } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { matches } from 'skep/orm/search'
import { expect, test } from 'vitest'
import { prepare } from '../../examples/blog/prepare.ts'
import { schema } from '../../examples/blog/schema.ts'

test("the blog's posts from before its search index are found after a start", async () => {
  const host = node({ root: 'examples/blog', env: { APP_RUNMODE: 'prod' } })
  const driver = libsql(createClient({ url: ':memory:' }))
  const db = connect(schema, driver)
  await migrate(db, host.files, { to: '0001_initial' })
  const { id } = await db.User.insert({ name: 'editor', passwordHash: '' })
  await db.sql`INSERT INTO post (title, body, created_at, author_id) VALUES ('Old', 'École', ${new Date()}, ${id})`.execute()
  await prepare(host, driver)
  expect(await db.Post.filter(matches('ecole')).valuesFlat('title')).toEqual(['Old'])
})
