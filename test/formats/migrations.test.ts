// The fixtures were written in format 1 and are never made again: every later release must open
// them.
import { readFileSync } from 'node:fs'
import { createClient } from '@libsql/client'
import { migrationStatus, rollback } from 'skep/migrate'
import { node } from 'skep/node'
import { connect, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { expect, test } from 'vitest'
import { schema as blogSchema } from '../../examples/blog/schema.ts'
import { MigrationFolder } from '../../src/migrate/make.ts'

const { files } = node({ root: 'test/formats/fixtures' })
const schema = defineSchema({ Note: { id: f.id(), body: f.string(20).default('é') } })

test('a stored snapshot still describes its schema', () => {
  expect(new MigrationFolder(files, 'migrations').drift(schema)).toEqual([])
})

test('a stored history still matches its files', async () => {
  const client = createClient({ url: ':memory:' })
  await client.executeMultiple(readFileSync('test/formats/fixtures/database.sql', 'utf8'))
  const db = connect(schema, libsql(client))
  expect(await migrationStatus(db, files)).toEqual([
    { name: '0001_initial', state: 'applied', appliedAt: new Date('2026-12-20') },
  ])
  expect((await rollback(db, files, { allowDataLoss: true })).names).toEqual(['0001_initial'])
})

test("the blog's migrations are up to date in all three dialects", () => {
  const folder = new MigrationFolder(node({ root: 'examples/blog' }).files, 'migrations')
  expect([folder.dialects, folder.missing(), folder.drift(blogSchema)]).toEqual([
    ['sqlite', 'postgres', 'mysql'],
    [],
    [],
  ])
})
