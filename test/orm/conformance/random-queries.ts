// Random queries, compared with the documented meaning worked out on plain objects.
import * as fc from 'fast-check'
import { and, not, or } from 'skep/orm'
import { expect, test } from 'vitest'
import { range, schema } from './world.ts'

const words = ['', 'a', 'A', 'ab', 'a ', 'é', 'É', 'e', 'Éa', '%', '_', 'bÉ', 'я', 'Я']
const word = fc.constantFrom(...words)
const small = fc.integer({ min: 0, max: 9 })

export async function makeRows() {
  const [texts, numbers] = [
    await fc.sample(word, { seed: 2, numRuns: 99 }),
    await fc.sample(small, { seed: 3, numRuns: 400 }),
  ]
  const pick = (most) => (numbers.pop() % most) + 1
  const maybe = (value) => (numbers.pop() < 3 ? null : value)
  const rows = (length, make) => range(length, (at) => ({ id: at + 1, ...make(at) }))
  return {
    Profile: rows(6, () => ({ age: pick(9) })),
    User: rows(8, (at) => ({
      name: words[at + 2],
      profileId: at < 5 ? at + 1 : null,
      bossId: maybe(at ? pick(at) : null),
    })),
    Tag: rows(5, (at) => ({ name: words[at * 2] })),
    Post: rows(14, () => ({
      title: texts.pop(),
      colour: maybe(texts.pop()),
      views: pick(9),
      authorId: pick(6),
    })),
    Comment: rows(16, () => ({ score: pick(9), postId: pick(9) })),
    links: range(9, (at) => [at + 1, [pick(4), pick(4)]]),
  }
}

const fieldsOf = {
  Profile: ['id', 'age'],
  User: ['id', 'name'],
  Tag: ['id', 'name'],
  Post: ['id', 'title', 'colour', 'views'],
  Comment: ['score'],
}
export const relationsOf = {
  Profile: ['user'],
  User: ['profile', 'boss', 'reports', 'posts'],
  Tag: ['posts'],
  Post: ['author', 'tags', 'comments'],
  Comment: ['post'],
}

function relatedRows(data, model, row, name) {
  const { target, reverse, field, kind } = schema.models[model].relations[name]
  const linked = (post, tag) =>
    data.links.some(([id, tags]) => id === post.id && tags.includes(tag.id))
  return data[target].filter((other) => {
    if (!row) return false
    if (kind === 'manyToMany') return reverse ? linked(other, row) : linked(row, other)
    return reverse ? other[field] === row.id : row[field] === other.id
  })
}

const tests = {
  exact: (a, b) => a === b,
  gt: (a, b) => a > b,
  lte: (a, b) => a <= b,
  in: (a, list) => list.includes(a),
  between: (a, [low, high]) => a >= low && a <= high,
  contains: (a, b) => a.includes(b),
  startswith: (a, b) => a.startsWith(b),
  endswith: (a, b) => a.endsWith(b),
}

function passes(value, operator, given) {
  if (operator === 'isnull') return (value === null) === given
  if (value === null) return false
  return operator in tests
    ? tests[operator](value, given)
    : tests[operator.slice(1)](value.toLowerCase(), given.toLowerCase())
}

/**
 * Lookups are [segments, operator, value]. Those that go on through one relation must all hold for
 * one of its rows.
 */
function matches(data, model, row, lookups) {
  return [...new Set(lookups.map(([[name]]) => name))].every((name) => {
    const own = lookups.filter(([[first]]) => first === name)
    const relation = schema.models[model].relations[name]
    if (!relation) {
      return own.every(([, operator, given]) => passes(row?.[name] ?? null, operator, given))
    }
    const others = relatedRows(data, model, row, name)
    const deeper = own
      .filter(([path]) => path.length > 1)
      .map(([path, ...rest]) => [path.slice(1), ...rest])
    if (own.some(([path, , wanted]) => path.length === 1 && wanted !== (others.length === 0))) {
      return false
    }
    return (
      !deeper.length ||
      (relation.many ? others : [others[0]]).some((other) =>
        matches(data, relation.target, other, deeper),
      )
    )
  })
}

function holds(data, model, row, { verb, parts, lookups }) {
  if (lookups) return matches(data, model, row, lookups)
  const each = parts.map((part) => holds(data, model, row, part))
  return { and: !each.includes(false), or: each.includes(true), not: !each[0] }[verb]
}

const keyOf = ([path, operator]) => [...path, operator].join('__')
export const toCondition = ({ verb, parts, lookups }) =>
  lookups
    ? Object.fromEntries(lookups.map((lookup) => [keyOf(lookup), lookup[2]]))
    : { and, or, not }[verb](...parts.map(toCondition))

function fieldLookup(model, name) {
  const isText = schema.models[model].values[name].kind === 'string'
  const value = isText ? word : small
  const textual = [
    'iexact',
    'contains',
    'icontains',
    'startswith',
    'istartswith',
    'endswith',
    'iendswith',
  ]
  const given = {
    isnull: fc.boolean(),
    in: fc.array(value, { maxLength: 4 }),
    between: fc.tuple(value, value),
  }
  return fc
    .constantFrom('exact', 'gt', 'lte', 'in', 'between', 'isnull', ...(isText ? textual : []))
    .chain((operator) => (given[operator] ?? value).map((operand) => [[name], operator, operand]))
}

function lookupOn(model, depth) {
  return fc.constantFrom(...fieldsOf[model], ...(depth ? relationsOf[model] : [])).chain((name) => {
    const relation = schema.models[model].relations[name]
    if (!relation) return fieldLookup(model, name)
    const through = lookupOn(relation.target, depth - 1).map(([path, ...rest]) => [
      [name, ...path],
      ...rest,
    ])
    return fc.oneof(
      { weight: 5, arbitrary: through },
      { weight: 1, arbitrary: fc.boolean().map((wanted) => [[name], 'isnull', wanted]) },
    )
  })
}

export function conditionOn(model, depth) {
  const lookups = fc.record({
    lookups: fc.uniqueArray(lookupOn(model, 4), { minLength: 1, maxLength: 2, selector: keyOf }),
  })
  if (!depth) return lookups
  const inner = conditionOn(model, depth - 1)
  const joined = fc.record({
    verb: fc.constantFrom('and', 'or', 'or'),
    parts: fc.array(inner, { maxLength: 3 }),
  })
  return fc.oneof(lookups, joined, fc.record({ verb: fc.constant('not'), parts: fc.tuple(inner) }))
}

export const sortPaths = {
  Profile: ['age', 'user__name'],
  User: ['name', 'boss__profile__age'],
  Tag: ['name'],
  Post: ['colour', 'author__boss__name'],
  Comment: ['post__colour'],
}

function valueAt(data, model, row, [name, ...rest]) {
  if (!rest.length) return row?.[name] ?? null
  return valueAt(
    data,
    schema.models[model].relations[name].target,
    relatedRows(data, model, row, name)[0],
    rest,
  )
}

export const compare = (a, b) => (a === b ? 0 : Number(b === null || (a !== null && a > b)) * 2 - 1)

export function randomQueries(world) {
  test('agrees with an evaluation in memory', async () => {
    const data = await makeRows()
    const models = Object.keys(fieldsOf)
    await world.db.batch((b) => [
      ...[b.Post, b.Tag, b.User, b.Profile].map((rows) => rows.allRows().delete()),
      ...models.map((model) => b[model].insertMany(data[model])),
      ...data.links.map(([post, tags]) => b.Post.m2m(post, 'tags').add(tags)),
    ])
    const query = fc.constantFrom(...models).chain((model) =>
      fc.record({
        model: fc.constant(model),
        condition: conditionOn(model, 2),
        sort: fc.constantFrom(...sortPaths[model]),
        sign: fc.constantFrom(1, -1),
        offset: fc.nat(2),
      }),
    )
    let partial = 0
    const agrees = async ({ model, condition, sort, sign, offset }) => {
      const sortValue = (row) => valueAt(data, model, row, sort.split('__'))
      const sorted = data[model].toSorted(
        (a, b) => sign * (compare(sortValue(a), sortValue(b)) || a.id - b.id),
      )
      const [kept, dropped] = [true, false].map((wanted) =>
        sorted.filter((row) => holds(data, model, row, condition) === wanted).map(({ id }) => id),
      )
      if (kept.length && dropped.length) partial++
      const rows = world.db[model].orderBy(sign < 0 ? `-${sort}` : sort)
      const [filtered, excluded] = [
        rows.filter(toCondition(condition)),
        rows.exclude(toCondition(condition)),
      ]
      const found = await Promise.all([
        filtered.offset(offset).valuesFlat('id'),
        excluded.valuesFlat('id'),
        filtered.count(),
        // A limit, and each way to overrule the planner, gives other SQL for the same rows.
        filtered.limit(3).valuesFlat('id'),
        filtered.startFrom(sign < 0 ? 'self' : 'related').valuesFlat('id'),
      ])
      expect(found).toEqual([kept.slice(offset), dropped, kept.length, kept.slice(0, 3), kept])
      expect(await filtered.exists()).toBe(kept.length > 0)
      expect(await filtered.offset(kept.length).exists()).toBe(false)
    }
    await fc.assert(fc.asyncProperty(query, agrees), { seed: 20, numRuns: 400 })
    expect(partial).toBeGreaterThan(100)
  })
}
