// Never regenerate the fixture: it is what a release stored.
import { execFileSync } from 'node:child_process'
import { createClient } from '@libsql/client'
import { connect, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { buildSearchIndex, matches, relevance, searchIndex } from 'skep/orm/search'
import { expect, test } from 'vitest'
import format1 from './fixtures/search-v1.json' with { type: 'json' }

const schema = defineSchema(
  { Note: { id: f.id(), title: f.string(), bodyText: f.text() } },
  { models: { Note: { search: searchIndex(['title', 'bodyText'], { weights: { title: 4 } }) } } },
)

test('an index of format 1 is searched, its build goes on, and it is what is written today', async () => {
  const client = createClient({ url: ':memory:' })
  await client.batch(format1.sql)
  const db = connect(schema, libsql(client))
  const scores = (text) =>
    db.Note.filter(matches(text))
      .annotate({ score: relevance(text) })
      .valuesObject('id', 'score')
  expect([await scores('ecole bee*'), await scores('東京')]).toEqual([{ 1: 7 }, { 2: 4 }])

  const words = () => db.sql`SELECT * FROM note_search_v1 WHERE score > 0 ORDER BY 1, 2, 3`.all()
  const stored = await words()
  const done = []
  await buildSearchIndex(db, 'Note', { stepSize: 1, onProgress: (step) => done.push(step.done) })
  expect(done).toEqual([2])
  await buildSearchIndex(db, 'Note')
  expect(await words()).toEqual(stored)
})

test('Deno splits every character as format 1 does', () => {
  const program = `
    import { countWords } from './src/orm/search/words/split.ts'
    import { hashOfAllWords } from './test/orm/all-words.ts'
    console.log(await hashOfAllWords(countWords))`
  const deno = 'node_modules/.bin/deno'
  const printed = execFileSync(deno, ['eval', program], { encoding: 'utf8' })
  expect(printed.trim()).toBe(format1.hashOfAllWords)
})
