import { connect } from 'skep/orm'
import { buildSearchIndex, searchIndex } from 'skep/orm/search'
import { expect, test } from 'vitest'
import { failure, range } from '../world.ts'
import { expectFreshIndex, found, indexRows, schemaWith } from './library.ts'

/** Rows that a program from before the index wrote. */
function addOldRows({ driver }, count) {
  const rows = range(count, (at) => ({ id: at + 1, title: `old n${at + 1}`, body: 'text' }))
  return connect(schemaWith({}), driver).Doc.insertMany(rows)
}

export function builds(world) {
  test('goes in steps, and on from where it stopped', async () => {
    const { db } = world
    await addOldRows(world, 130)
    const seen = []
    const options = { stepSize: 60, onProgress: ({ done, total }) => seen.push([done, total]) }
    const narrow = db.scoped({ Doc: { id: 1 } })
    const first = await buildSearchIndex(narrow, 'Doc', { ...options, maxSteps: 1 })
    expect(first).toEqual({ model: 'Doc', done: 60, total: 130, finished: false })
    expect(await found(db, 'old')).toHaveLength(60)
    expect((await buildSearchIndex(db, 'Doc', options)).finished).toBe(true)
    expect(seen).toEqual([60, 120, 130].map((done) => [done, 130]))
    expect(await found(db, 'old text n130')).toEqual([130])
    expect(await indexRows(db)).toHaveLength(130 * 3)
  })

  test('starts again on request, or if the fields have changed', async () => {
    const { db, driver } = world
    await addOldRows(world, 5)
    const oneStep = async (target, options?) =>
      (await buildSearchIndex(target, 'Doc', { stepSize: 2, maxSteps: 1, ...options })).done
    expect([await oneStep(db), await oneStep(db), await oneStep(db, { restart: true })]).toEqual([
      2, 4, 2,
    ])
    const titlesOnly = connect(schemaWith({ Doc: { search: searchIndex(['title']) } }), driver)
    expect(await found(titlesOnly, 'text')).toEqual([])
    expect(await oneStep(titlesOnly)).toBe(2)
    await buildSearchIndex(titlesOnly, 'Doc')
    expect(await indexRows(db)).toHaveLength(5 * 2)
  })

  test('mends what raw SQL has left untrue', async () => {
    const { db } = world
    await db.Doc.insertMany([1, 2].map((id) => ({ id, title: 'before', body: 'gone' })))
    await db.sql`UPDATE s_doc SET title = 'after', body = NULL`.execute()
    await buildSearchIndex(db, 'Doc')
    expect(await indexRows(db)).toEqual(['after 1 title 1', 'after 2 title 1'])
  })

  test('does not undo a write that comes between its read and its own write', async () => {
    const { db, driver } = world
    await addOldRows(world, 3)
    let hasWritten = false
    const thenWrite = (send) => async (client, sent) => {
      const result = await send(client, sent)
      if (hasWritten || !/body/.test([sent].flat()[0].sql)) return result
      hasWritten = true
      await db.batch((b) => [b.Doc.updateOne(1, { title: 'OLD N1 edited' }), b.Doc.deleteOne(2)])
      return result
    }
    const slow = { ...driver, execute: thenWrite(driver.execute) }
    await buildSearchIndex(connect(db.schema, slow), 'Doc', { stepSize: 2 })
    expect([await found(db, 'edited text'), await found(db, 'old')]).toEqual([[1], [1, 3]])
    await expectFreshIndex(db)
  })

  test('refuses a wrong model or option', async () => {
    const codeOf = async (...given) => (await failure(buildSearchIndex(world.db, ...given))).code
    expect(await codeOf('Dog')).toBe('MODEL_UNKNOWN')
    expect(await codeOf('Shelf')).toBe('SEARCH_INDEX_MISSING')
    expect(await codeOf('Doc', { stepSize: 0 })).toBe('OPTION_INVALID')
  })
}
