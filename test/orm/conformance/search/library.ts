import { defineSchema, f } from 'skep/orm'
import { buildSearchIndex, matches, searchIndex } from 'skep/orm/search'
import { expect } from 'vitest'
import { ids } from '../world.ts'

export const models = {
  Shelf: { id: f.id(), name: f.string(20).default(''), last: f.int().default(0) },
  Doc: {
    id: f.id(),
    slug: f.string(20).nullable().unique(),
    title: f.string(200).default('untitled'),
    body: f.text().nullable(),
    views: f.int().default(0),
    shelf: f.foreignKey('Shelf', { reverse: 'docs', onDelete: 'cascade' }).nullable(),
    parent: f.foreignKey('Doc', { reverse: 'parts', onDelete: 'setNull' }).nullable(),
  },
  Summary: {
    doc: f.oneToOne('Doc', { reverse: 'summary', onDelete: 'cascade' }).primaryKey(),
    text: f.text(),
  },
  Label: { name: f.string(40).primaryKey(), about: f.text().default('') },
}

export const schemaWith = (options) => defineSchema(models, { tablePrefix: 's_', models: options })

export const schema = schemaWith({
  Doc: { search: searchIndex(['title', 'body'], { weights: { title: 5 } }) },
  Summary: { search: searchIndex(['text']) },
  Label: { search: searchIndex(['name', 'about']), uniqueIgnoringCase: ['name'] },
})

export const found = (db, text) => ids(db.Doc.filter(matches(text)).orderBy('id'))

export const clear = (db) =>
  db.batch((b) => [b.Doc, b.Shelf, b.Label].map((rows) => rows.allRows().delete()))

/** Every row of the three indexes, markers included. */
export async function indexRows(db) {
  const rows = await db.sql`
    SELECT word, document_id, field, score FROM s_doc_search_v1
    UNION ALL SELECT word, document_id, field, score FROM s_summary_search_v1`.all()
  const labels = await db.sql`SELECT word, document_id, field, score FROM s_label_search_v1`.all()
  return [...rows, ...labels].map((row) => Object.values(row).join(' ')).sort()
}

export async function expectFreshIndex(db) {
  const kept = await indexRows(db)
  await db.sql`DELETE FROM s_doc_search_v1`.execute()
  await db.sql`DELETE FROM s_summary_search_v1`.execute()
  await db.sql`DELETE FROM s_label_search_v1`.execute()
  for (const model of ['Doc', 'Summary', 'Label']) await buildSearchIndex(db, model)
  expect(kept).toEqual(await indexRows(db))
}
