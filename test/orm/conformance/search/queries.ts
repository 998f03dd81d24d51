import * as fc from 'fast-check'
import { and, count, not, or, outer, subquery, when } from 'skep/orm'
import { matches, relevance } from 'skep/orm/search'
import { expect, test } from 'vitest'
import { failure, ids, range } from '../world.ts'
import { found } from './library.ts'

const docs = [
  { id: 1, title: 'Honey bees', body: 'Bees make honey, honey and more HONEY.', shelfId: 1 },
  { id: 2, title: 'Wax', body: 'Beekeepers sell honey.', shelfId: 1, views: 3 },
  { id: 3, title: 'ÉCOLE du soir', body: null, shelfId: 2 },
  { id: 4, title: '東京タワーの夜景', body: 'Straße 𠮷野家 100%_', shelfId: 2 },
  { id: 5, title: 'Honey', body: 'Мёд и воск', shelfId: 2 },
]

const fill = (db, rows = docs) =>
  db.batch((b) => [b.Shelf.insertMany([{ id: 1 }, { id: 2 }, { id: 3 }]), b.Doc.insertMany(rows)])

const ranked = (rows, text) =>
  rows
    .filter(matches(text))
    .annotate({ score: relevance(text) })
    .orderBy('-score', 'id')

export function queries(world) {
  test('wants every word, in any field, whatever its case and accents', async () => {
    const { db } = world
    await fill(db)
    const answers = {
      honey: [1, 2, 5],
      'WAX honey': [2],
      bee: [],
      'bee*': [1, 2],
      'bee *': [],
      'hon* wa*': [2],
      'ecole SOIR': [3],
      東京: [4],
      景: [4],
      '𠮷*': [4],
      夜東: [],
      'strasse 100': [4],
      'МЁД ВОСК': [5],
      'honey OR wax': [],
      '"honey" -wax': [2],
      "%_' \0 \ud800": [],
      '*': [],
      '': [],
    }
    for (const [text, wanted] of Object.entries(answers)) {
      expect(await found(db, text), text).toEqual(wanted)
    }
    expect(await found(db, undefined)).toEqual([])
  })

  test('is a condition like any other', async () => {
    const { db } = world
    await fill(db)
    const passing = (condition) => ids(db.Doc.filter(condition).orderBy('id'))
    expect(await passing(or(matches('wax honey'), matches('soir'), { id: 4 }))).toEqual([2, 3, 4])
    expect(await passing(and(matches('honey'), not(matches('bee*'))))).toEqual([5])
    expect(await ids(db.Doc.exclude(matches('honey sell')).orderBy('id'))).toEqual([1, 3, 4, 5])
    expect(await db.Doc.exclude(matches('')).count()).toBe(5)
    expect(await db.Doc.filter(matches('honey bee*')).exists()).toBe(true)
    const flagged = db.Doc.annotate({ hit: when(matches('honey bee*'), 1, 0) }).orderBy('id')
    expect(await flagged.valuesFlat('hit')).toEqual([1, 1, 0, 0, 0])
    expect((await failure(db.Shelf.filter(matches('a')).all())).code).toBe('SEARCH_INDEX_MISSING')
    expect((await failure(db.Doc.exclude(matches('')).delete())).code).toBe('CONDITION_MISSING')
  })

  test('works on related rows, in aggregates and in subqueries', async () => {
    const { db } = world
    await fill(db)
    const shelves = await db.Shelf.related('docs', (rows) => ranked(rows, 'honey bee*').limit(1))
      .annotate({
        sweet: count('docs', matches('honey')),
        best: subquery(ranked(db.Doc.filter({ shelf: outer('id') }), 'hon* honey'), 'id'),
      })
      .orderBy('id')
      .all()
    expect(shelves.map(({ docs, sweet, best }) => [docs.map(({ id }) => id), sweet, best])).toEqual(
      [
        [[1], 2, 1],
        [[], 1, 5],
        [[], 0, null],
      ],
    )
    const withSchool = db.Shelf.filter({ docs__in: db.Doc.filter(matches('ecole du')) })
    expect(await ids(withSchool)).toEqual([2])
  })

  test('ranks by weights and by doubled counts, in pages and by cursor', async () => {
    const { db } = world
    await fill(db)
    const rows = ranked(db.Doc, 'honey')
    expect(await rows.valuesObject('id', 'score')).toEqual({ 1: 7, 5: 5, 2: 1 })
    expect(await ranked(db.Doc, 'honey bee*').valuesFlat('score')).toEqual([13, 2])
    const wordless = db.Doc.annotate({ score: relevance('?') }).orderBy('-score', 'id')
    expect(await wordless.limit(2).valuesFlat('score')).toEqual([0, 0])
    expect(await rows.page(2, 2)).toMatchObject({ total: 3, rows: [{ id: 2 }] })
    const first = await rows.pageAfter(undefined, 2)
    const second = await rows.pageAfter(first.next, 2)
    expect([...first.rows, ...second.rows].map(({ id }) => id)).toEqual([1, 5, 2])
  })

  test('obeys a scope, whose outside has no effect on relevance', async () => {
    const { db } = world
    await fill(db)
    const mine = db.scoped({ Doc: { shelfId: 2 } })
    const scores = () => ranked(mine.Doc, 'honey').valuesObject('id', 'score')
    expect(await scores()).toEqual({ 5: 5 })
    await db.Doc.insertMany(range(20, () => ({ title: 'honey', shelfId: 1 })))
    expect(await scores()).toEqual({ 5: 5 })
    const waxy = db.scoped({ Doc: matches('wax honey') })
    expect(await ids(waxy.Shelf.filter({ docs__isnull: false }))).toEqual([1])
    const refusal = await failure(waxy.Doc.updateOne(2, { title: 'Straw' }))
    expect(refusal.code).toBe('SEARCH_WRITE_REFUSED')
  })

  test('finds the same rows whichever word is the rarest', async () => {
    const { db } = world
    const divisors = [1, 2, 3, 11, 17, 100, 401]
    const wordsOf = (id) => divisors.filter((each) => id % each === 0).map((each) => `w${each}`)
    const all = range(1100, (at) => at + 1)
    await fill(
      db,
      all.map((id) => ({ id, title: wordsOf(id).join(' ') })),
    )
    const term = fc.constantFrom(
      ...divisors.map((each) => `w${each}`),
      'w*',
      'w1*',
      'w10*',
      'w4*',
      'x',
    )
    const fits = (word, wanted) =>
      wanted.endsWith('*') ? word.startsWith(wanted.slice(0, -1)) : word === wanted
    const agrees = async (terms) => {
      const has = (id) => terms.every((wanted) => wordsOf(id).some((word) => fits(word, wanted)))
      expect(await found(db, terms.join(' '))).toEqual(all.filter(has))
    }
    const property = fc.asyncProperty(fc.array(term, { minLength: 2, maxLength: 4 }), agrees)
    await fc.assert(property, { seed: 1, numRuns: 20 })
  })

  test('takes long words, long texts and long queries', async () => {
    const { db } = world
    const words = range(10_050, (at) => `w${at}`)
    const { id } = await db.Doc.insert({ title: '𐐀'.repeat(200), body: words.join(' ') })
    expect(await found(db, '𐐨'.repeat(41))).toEqual([id])
    expect(await found(db, 'w9999')).toEqual([id])
    expect(await found(db, 'w10000')).toEqual([])
    for (const text of [words.join(' '), words.join('* ')]) {
      expect(await ranked(db.Doc, text).valuesFlat('id')).toEqual([id])
    }
    await db.Doc.updateOne(id, { body: words.slice(50).join(' ') })
    expect([await found(db, 'w10000'), await found(db, 'w49')]).toEqual([[id], []])
  })
}
