import { defineSchema, f } from 'skep/orm'
import { buildSearchIndex, matches, searchIndex } from 'skep/orm/search'
import { expect, test } from 'vitest'
import { introspect } from '../../../src/migrate/inspect/introspect.ts'
import { schemaSource } from '../../../src/migrate/inspect/source.ts'
import { appOn } from './app.ts'

const notes = (field, options?) =>
  defineSchema({ Note: { id: f.id(), [field]: f.text() } }, { models: { Note: options } })

const searched = (field, table?) => notes(field, { table, search: searchIndex([field]) })

export function searchIndexes(open) {
  test('one is added to a model with rows, follows its renames, and is no model', async () => {
    const app = await appOn(await open())
    const count = (db) => db.Note.filter(matches('bees')).count()
    const advice = [expect.stringContaining('run skep buildsearch')]
    const askRename = (gone) => expect.unreachable(`It asked about ${gone}.`)
    await (await app.reach(notes('text'))).Note.insert({ text: 'Bees' })

    expect((await app.make(searched('text'), { askRename })).warnings).toEqual(advice)
    const db = await app.reach(searched('text'))
    await buildSearchIndex(db, 'Note')
    expect(await count(db)).toBe(1)

    // The index's own name no longer fits, and ends in a hash.
    const table = 'memo'.repeat(14)
    const renames = [`note=${table}`]
    expect((await app.make(searched('text', table), { renames, askRename })).warnings).toEqual([])
    expect(await count(await app.reach(searched('text', table)))).toBe(1)
    expect(schemaSource(app.dialect, await introspect(app.db))).toMatchObject({
      count: 1,
      notes: expect.arrayContaining([expect.stringContaining('is a search index')]),
    })

    const draft = await app.make(searched('body', table), { renames: [`${table}.text=body`] })
    expect(draft.warnings).toEqual(advice)
  })

  test('a dropped field takes its words along, and a new one with text asks for a build', async () => {
    const app = await appOn(await open())
    const noteWith = (fields) =>
      defineSchema(
        { Note: { id: f.id(), ...fields } },
        { models: { Note: { search: searchIndex(Object.keys(fields)) } } },
      )
    const title = f.string()
    const db = await app.reach(noteWith({ title, body: f.text() }))
    await db.Note.insert({ title: 'Bees', body: 'wax' })
    await app.reach(noteWith({ title }))
    expect(await db.sql`SELECT word FROM note_search_v1`.all()).toEqual([{ word: 'bees' }])

    const empty = { title, extra: f.text().nullable() }
    expect((await app.make(noteWith(empty))).warnings).toEqual([])
    const filled = await app.make(noteWith({ ...empty, body: f.text().default('fresh') }))
    expect(filled.warnings).toEqual([expect.stringContaining('run skep buildsearch')])
  })
}
