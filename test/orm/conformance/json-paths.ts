import * as fc from 'fast-check'
import { add, coalesce, count, defineSchema, dynamic, f, ref, sum } from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { compare } from './random-queries.ts'
import { failure, fresh, ids } from './world.ts'

const scalars = [
  0,
  1,
  2,
  10,
  -3,
  1.5,
  1e21,
  '',
  '1',
  'a',
  'A',
  'a ',
  'true',
  'null',
  'é',
  '"\\',
  '😀',
  '\uffee',
  true,
  false,
]
const values = [...scalars, null, [], [1, 'a'], { 0: 'a' }, { b: 2 }, [{ b: true }]]
const documents = [...values.map((a) => ({ a })), ...values.slice(-8), { 'x.y [é] *': 1, in: 2 }]
const rows = documents.map((data, at) => ({ id: at + 1, data }))
const paths = ['a', 'a', 'a', 'a__0', 'a__1', 'a__b', 'a__0__b', '0', 'b']

/** Only lists and objects have members, and a list has only those at its indexes. */
const valueAt = (data, path) =>
  path
    .split('__')
    .reduce((inner, key) => (typeof inner === 'object' ? inner?.[key] : null), data) ?? null

const byCodePoint = (text) =>
  [...text].map((letter) => letter.codePointAt(0).toString(16).padStart(6, '0')).join('')
const sortable = (value) => (typeof value === 'string' ? byCodePoint(value) : value)
const tests = {
  exact: (a, b) => a === b,
  gt: (a, b) => sortable(a) > sortable(b),
  lte: (a, b) => sortable(a) <= sortable(b),
  startswith: (a, b) => a.startsWith(b),
  icontains: (a, b) => a.toLowerCase().includes(b.toLowerCase()),
}

function passes(found, operator, given) {
  if (operator === 'isnull') return (found === null) === given
  if (operator === 'in') return given.includes(found)
  return typeof found === typeof given && tests[operator](found, given)
}

export function jsonPaths(open) {
  let db
  beforeAll(async () => {
    const Sheet = {
      id: f.id(),
      data: f.json().nullable(),
      n: f.float().default(1),
      secret: f.json().hidden().nullable(),
    }
    db = await fresh(await open(), defineSchema({ Sheet }))
    await db.Sheet.insertMany(rows)
  })

  test('random lookups agree with an evaluation in memory', async () => {
    const scalar = fc.constantFrom(...scalars)
    const lookup = fc.oneof(
      fc.tuple(fc.constantFrom('exact', 'gt', 'lte'), scalar),
      fc.tuple(
        fc.constantFrom('startswith', 'icontains'),
        scalar.filter((value) => typeof value === 'string'),
      ),
      fc.tuple(fc.constant('in'), fc.array(fc.option(scalar), { maxLength: 6 })),
      fc.tuple(fc.constant('isnull'), fc.boolean()),
    )
    const agrees = async (path, [operator, given]) => {
      const where = { [`data__${path}__${operator}`]: given }
      const expected = [true, false].map((wanted) =>
        rows
          .filter(({ data }) => passes(valueAt(data, path), operator, given) === wanted)
          .map(({ id }) => id),
      )
      expect(
        await Promise.all([ids(db.Sheet.filter(where)), ids(db.Sheet.exclude(where))]),
      ).toEqual(expected)
    }
    await fc.assert(fc.asyncProperty(fc.constantFrom(...paths), lookup, agrees), {
      seed: 4,
      numRuns: 120,
    })
  })

  test('gives the value at a path', async () => {
    const found = await db.Sheet.valuesList(...paths.map((path) => `data__${path}`))
    expect(found).toEqual(rows.map(({ data }) => paths.map((path) => valueAt(data, path))))
  })

  test.each([1, -1])(
    'sorts null, booleans, numbers and text, and pages in that order (%i)',
    async (sign) => {
      const keyOf = ({ data }) => {
        const value = valueAt(data, 'a')
        const rank = ['boolean', 'number', 'string'].indexOf(typeof value)
        return [rank, rank < 0 ? null : sortable(value)]
      }
      const expected = rows.toSorted(
        (a, b) =>
          sign * (keyOf(a)[0] - keyOf(b)[0] || compare(keyOf(a)[1], keyOf(b)[1]) || a.id - b.id),
      )
      const sorted = db.Sheet.orderBy(sign < 0 ? '-data__a' : 'data__a')
      const paged = []
      let next
      do {
        const page = await sorted.pageAfter(next, 4)
        paged.push(...page.rows.map(({ id }) => id))
        next = page.next
      } while (next)
      expect(paged).toEqual(expected.map(({ id }) => id))
      expect(await ids(sorted)).toEqual(paged)
    },
  )

  test('groups like with like', async () => {
    const groups = await db.Sheet.filter({
      data__a__in: [1, '1', 'a', 'A', 'a ', true, 'true', null],
    })
      .groupBy('data__a')
      .annotate({ n: count() })
      .valuesList('data__a', 'n')
    expect(groups).toEqual([
      [null, 10],
      ...[true, 1, '1', 'A', 'a', 'a ', 'true'].map((value) => [value, 1]),
    ])
  })

  test('takes the type of what it is combined with', async () => {
    const small = db.Sheet.exclude({ data__a: 1e21 })
    expect(await small.aggregate({ total: sum('data__a'), n: count('data__a') })).toEqual({
      total: 11.5,
      n: 24,
    })
    const both = db.Sheet.filter({ id__in: [2, 9] }).annotate({
      next: add(ref('data__a'), 1),
      text: coalesce(ref('data__a'), 'none'),
    })
    expect(await both.valuesList('next', 'text')).toEqual([
      [2, 'none'],
      [null, '1'],
    ])
    expect(await ids(db.Sheet.filter({ data__a: ref('n') }))).toEqual([2])
    expect(await ids(db.Sheet.filter({ n: ref('data__a') }))).toEqual([2])
    expect(await ids(db.Sheet.filter({ data__a__between: [1, 2] }))).toEqual([2, 3, 6])
  })

  test('a key is only ever a key', async () => {
    const last = [rows.length]
    expect(await ids(db.Sheet.filter({ 'data__x.y [é] *': 1 }))).toEqual(last)
    expect(await ids(db.Sheet.filter({ data__in__exact: 2 }))).toEqual(last)
    expect(
      await ids(
        db.Sheet.filter({ 'data__*__isnull': false }).filter({
          'data__a__-1__isnull': false,
          "data__'); --": 1,
        }),
      ),
    ).toEqual([])
    for (const key of [
      'data__a"',
      'data__a\\',
      'data____a',
      'data__0__0__0__0',
      `data${'__a'.repeat(11)}`,
      'secret__a',
    ]) {
      expect((await failure(db.Sheet.filter(dynamic({ [key]: 1 })).all())).status, key).toBe(400)
    }
    await expect(db.Sheet.filter({ data__a: [1] }).all()).rejects.toThrow(
      'compared with text, a number or a boolean',
    )
    await expect(db.Sheet.orderBy('secret__a').pageAfter(null)).rejects.toThrow('hidden')
  })

  test('a document that a database cannot parse does not fail queries on the others', async () => {
    // Oracle's MySQL fails on any that is deeper.
    const deep = JSON.parse(`${'['.repeat(99)}${']'.repeat(99)}`)
    await db.Sheet.insertMany(
      ['\0', '\ud800', '\\u0000', deep].map((odd, at) => ({ id: 100 + at, data: { odd } })),
    )
    expect(await ids(db.Sheet.filter({ data__a: 10 }))).toEqual([4])
    expect(await ids(db.Sheet.filter({ data__odd: '\\u0000' }))).toEqual([102])
  })
}
