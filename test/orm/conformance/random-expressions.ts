// Random expressions and windows, compared with their documented meaning in exact arithmetic.
import * as fc from 'fast-check'
import {
  add,
  coalesce,
  count,
  defineSchema,
  denseRank,
  divide,
  f,
  max,
  multiply,
  over,
  rank,
  ref,
  rowNumber,
  subtract,
  sum,
  when,
} from 'skep/orm'
import { beforeAll, expect, test } from 'vitest'
import { compare } from './random-queries.ts'
import { fresh, range } from './world.ts'

const functions = { add, subtract, multiply, divide, coalesce, rank, denseRank, rowNumber }

/**
 * A number is { units, scale }, as a whole number of its smallest unit. An integer has no scale.
 */
const exact = (value) => {
  if (value === null) return null
  if (typeof value === 'number') return { units: BigInt(value) }
  return { units: BigInt(value.replace('.', '')), scale: value.split('.')[1].length }
}
const inScale = ({ units, scale = 0 }, wanted = 0) => units * 10n ** BigInt(wanted - scale)
const widest = (a, b) => (a === undefined ? b : Math.max(a, b ?? 0))

function shown(number, scale) {
  if (number === null) return null
  const units = inScale(number, scale)
  if (scale === undefined) return Number(units)
  const digits = `${units < 0 ? -units : units}`.padStart(scale + 1, '0')
  return `${units < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`
}

const rows = range(12, (at) => ({
  id: at + 1,
  small: at % 4 ? ((at * 7) % 11) - 4 : null,
  price: at % 5 ? (((at * 37) % 200) / 8 - 9).toFixed(2) : null,
  rate: (((at * 3) % 5) / 2).toFixed(1),
  team: at % 3 ? (at % 3) - 1 : null,
}))
const scales = { id: undefined, small: undefined, price: 2, rate: 1 }

function scaleOf([kind, a, b]) {
  if (kind === 'ref') return scales[a]
  if (kind === 'plain') return exact(a).scale
  const [left, right] = [scaleOf(a), scaleOf(b)]
  const isProduct = kind === 'multiply' && (left ?? right) !== undefined
  return isProduct ? (left ?? 0) + (right ?? 0) : widest(left, right)
}

function quotient(a, b, scale) {
  if (b.units === 0n) return null
  if (scale === undefined) return { units: a.units / b.units }
  const twice = (inScale(a, scale) * 10n ** BigInt(scale) * 2n) / inScale(b, scale)
  return { units: (twice + (twice < 0 ? -1n : 1n)) / 2n, scale }
}

function evaluate(tree, row) {
  const [kind, first, second, limit] = tree
  if (kind === 'ref') return exact(row[first])
  if (kind === 'plain') return exact(first)
  const [a, b, scale] = [evaluate(first, row), evaluate(second, row), scaleOf(tree)]
  const widened = (number) => number && { units: inScale(number, scale), scale }
  if (kind === 'coalesce') return widened(a ?? b)
  if (kind === 'when') return widened(row.small !== null && row.small > limit ? a : b)
  if (!a || !b) return null
  if (kind === 'multiply') return { units: a.units * b.units, scale }
  if (kind === 'divide') return quotient(a, b, scale)
  return { units: inScale(a, scale) + inScale(b, scale) * (kind === 'add' ? 1n : -1n), scale }
}

function build([kind, a, b, limit]) {
  if (kind === 'ref') return ref(a)
  if (kind === 'plain') return a
  return kind === 'when'
    ? when({ small__gt: limit }, build(a), build(b))
    : functions[kind](build(a), build(b))
}

function treeOf(depth) {
  const field = fc.constantFrom(...Object.keys(scales)).map((name) => ['ref', name])
  if (!depth) return field
  const plain = fc.constantFrom(2, -3, 7, '0.5', '-1.25').map((value) => ['plain', value])
  const kind = fc.constantFrom(
    'add',
    'subtract',
    'multiply',
    'divide',
    'divide',
    'coalesce',
    'when',
  )
  const inner = treeOf(depth - 1)
  const operands = fc.oneof(fc.tuple(inner, fc.oneof(inner, field, plain)), fc.tuple(plain, inner))
  return fc.tuple(kind, operands, fc.nat(3)).map(([name, pair, limit]) => [name, ...pair, limit])
}

const unitsOf = (number) => number?.units ?? null
const total = (numbers, scale) => ({
  units: numbers.reduce((all, each) => all + (each?.units ?? 0n), 0n),
  scale,
})

export function randomExpressions(open) {
  let Sum
  beforeAll(async () => {
    const fields = {
      id: f.id(),
      small: f.int8().nullable(),
      price: f.decimal(6, 2).nullable(),
      rate: f.decimal(3, 1),
      team: f.int().nullable(),
    }
    Sum = (await fresh(await open(), defineSchema({ Sum: fields }))).Sum
    await Sum.insertMany(rows)
  })

  test('an expression is read, sorted, filtered, grouped and summed exactly', async () => {
    const agrees = async (tree, at) => {
      const scale = scaleOf(tree)
      const valued = rows.map((row) => ({ id: row.id, number: evaluate(tree, row) }))
      const sorted = valued.toSorted(
        (a, b) => compare(unitsOf(a.number), unitsOf(b.number)) || a.id - b.id,
      )
      const values = sorted.map(({ number }) => shown(number, scale))
      const pivot = values[at]
      const set = Sum.annotate({ v: build(tree) })
      const { next } = await set.orderBy('v').pageAfter(null, at + 1)
      const found = await Promise.all([
        set.orderBy('v').valuesList('id', 'v'),
        set.filter({ v: pivot }).count(),
        set.groupBy('v').annotate({ n: count() }).valuesList('v', 'n'),
        set.aggregate({ all: sum('v'), most: max(build(tree)) }),
        set
          .orderBy('v')
          .pageAfter(next, 20)
          .then((page) => page.rows.map(({ v }) => v)),
      ])
      const times = (value) => values.filter((other) => other === value).length
      expect(found).toEqual([
        sorted.map(({ id }, index) => [id, values[index]]),
        times(pivot),
        [...new Set(values)].map((value) => [value, times(value)]),
        {
          all: shown(
            total(
              valued.map(({ number }) => number),
              scale,
            ),
            scale,
          ),
          most: values.at(-1),
        },
        values.slice(at + 1),
      ])
    }
    const tree = fc.oneof(treeOf(1), treeOf(2), treeOf(2))
    await fc.assert(fc.asyncProperty(tree, fc.nat(10), agrees), { seed: 8, numRuns: 70 })
  })

  test('a window sees the rows that the earlier filters left', async () => {
    const options = fc.record({
      kind: fc.constantFrom('rank', 'denseRank', 'rowNumber', 'over'),
      partitionBy: fc.constantFrom([], ['team']),
      by: fc.constantFrom('small', 'rate', 'team'),
      sign: fc.constantFrom(1, -1),
      after: fc.nat(4),
      until: fc.option(fc.integer({ min: 5, max: 12 }), { freq: 2 }),
    })
    const agrees = async ({ kind, partitionBy, by, sign, after, until }) => {
      const seen = rows.filter(({ id }) => id > after)
      const windowValue = (row) => {
        const peers = seen.filter((other) => partitionBy.every((name) => other[name] === row[name]))
        const order = (other) => sign * compare(other[by], row[by])
        const earlier = peers.filter((other) => order(other) < 0)
        if (kind === 'rank') return earlier.length + 1
        if (kind === 'denseRank') return new Set(earlier.map((other) => other[by])).size + 1
        if (kind === 'rowNumber') {
          return peers.filter((other) => (order(other) || sign * (other.id - row.id)) <= 0).length
        }
        return shown(
          total(
            peers.filter((other) => order(other) <= 0).map(({ price }) => exact(price)),
            2,
          ),
          2,
        )
      }
      const given = { partitionBy, orderBy: [sign < 0 ? `-${by}` : by] }
      const window = kind === 'over' ? over(sum('price'), given) : functions[kind](given)
      const annotated = Sum.filter({ id__gt: after }).annotate({ v: window })
      const set = until ? annotated.filter({ id__lte: until }) : annotated
      const expected = seen
        .filter(({ id }) => id <= (until ?? id))
        .map((row) => [row.id, windowValue(row)])
      const { next } = await set.pageAfter(null, 1)
      const found = await Promise.all([
        set.valuesList('id', 'v'),
        set.filter({ v: expected[0][1] }).count(),
        set.pageAfter(next, 20).then((page) => page.rows.map(({ id, v }) => [id, v])),
      ])
      const same = expected.filter(([, value]) => value === expected[0][1])
      expect(found).toEqual([expected, same.length, next ? expected.slice(1) : expected])
    }
    await fc.assert(fc.asyncProperty(options, agrees), { seed: 9, numRuns: 40 })
  })
}
