// Generated queries, each run in the form that the planner chose and in the two that it did not.
import { env } from 'cloudflare:workers'
import * as fc from 'fast-check'
import { or } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { countQueries } from 'skep/testing'
import { expect, test } from 'vitest'
import { openLibrary } from './library.ts'

// Each value is as common as its kind of lookup suggests. Otherwise `startFrom` is the remedy.
const lookups = {
  Book: {
    own: [
      {},
      {},
      { id: 77 },
      { writer: 7 },
      { state: 'sold' },
      { pages__gt: 9 },
      { title__startswith: 'book 012' },
      { writer__name: 'writer 3' },
    ],
    related: [
      { genres__name: 'genre 9' },
      { genres__in: [5, 6] },
      { reviews__writer: 7 },
      { reviews__stars__gte: 2 },
      { reviews__isnull: true },
      { reviews__writer__name: 'writer 5' },
      { writer__reviews__book: 44 },
      { reviews__writer: 7, reviews__stars__gt: 3 },
    ],
  },
  Writer: {
    own: [{}, { id: 7 }, { name__startswith: 'writer 12' }, { town: 'town 3' }],
    related: [
      { books__genres__name: 'genre 9' },
      { books__pages__gt: 9 },
      { books__title: 'book 00123' },
      { books__reviews__stars__gte: 2 },
      { translations__isnull: false },
      { reviews__book__writer: 3 },
    ],
  },
  Review: {
    own: [{}, { writer: 7 }, { stars: 3 }, { book: 9 }],
    related: [
      { book__genres__name: 'genre 9' },
      { book__reviews__writer: 7 },
      { writer__books__title__startswith: 'book 0001' },
    ],
  },
}

const query = fc.constantFrom(...Object.keys(lookups)).chain((model) =>
  fc.record({
    model: fc.constant(model),
    own: fc.constantFrom(...lookups[model].own),
    related: fc.constantFrom(...lookups[model].related),
    joined: fc.constantFrom('and', 'and', 'not', 'or'),
    read: fc.constantFrom('count', 'newest', 'exists'),
  }),
)

function run(db, { model, own, related, joined, read }, start) {
  const all = start ? db[model].startFrom(start) : db[model]
  const rows = {
    and: () => all.filter(own).filter(related),
    not: () => all.filter(own).exclude(related),
    or: () => all.filter(or(own, related)),
  }[joined]()
  return read === 'newest' ? rows.orderBy('-id').limit(20).valuesFlat('id') : rows[read]()
}

test('the chosen form is mostly the cheapest, and never far from it', async () => {
  const driver = countQueries(d1(env.DB))
  const db = await openLibrary(driver)
  const outcomes = []
  for (const given of await fc.sample(query, { seed: 7, numRuns: 300 })) {
    const answers = []
    const costs = []
    for (const start of [undefined, 'self', 'related']) {
      const { rowsRead } = await driver.count(async () => answers.push(await run(db, given, start)))
      costs.push(rowsRead)
    }
    expect(answers.slice(1)).toEqual([answers[0], answers[0]])
    // The 50 keeps a difference of a few rows from counting as a large ratio.
    outcomes.push({ given, costs, ratio: (costs[0] + 50) / (Math.min(...costs) + 50) })
  }
  const worseThan = (ratio) => outcomes.filter((outcome) => outcome.ratio > ratio)
  expect(worseThan(5)).toEqual([])
  expect(worseThan(2).length).toBeLessThan(outcomes.length * 0.05)
})
