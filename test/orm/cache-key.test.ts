// The cache of compiled SQL must never give one query the SQL of another.
import * as fc from 'fast-check'
import {
  add,
  coalesce,
  connect,
  count,
  divide,
  exists,
  ignoreCase,
  mysqlDialect,
  not,
  or,
  outer,
  over,
  postgresDialect,
  rank,
  ref,
  sql,
  sqliteDialect,
  subquery,
  sum,
  when,
} from 'skep/orm'
import { expect, test } from 'vitest'
import { schema } from './conformance/world.ts'

const cursor = (format, ...items) => btoa(JSON.stringify([format, '-colour,-id', ...items]))

/** For each part of a query, forms of it that differ as little as they can. */
const parts = (db) => ({
  where: [
    {},
    { tags__name__gt: 'a' },
    { views: 1 },
    { views__gt: 1 },
    { id__gt: 1 },
    { views__gt: ref('id') },
    { views__gt: ref('authorId') },
    { views__between: [1, ref('id')] },
    { views__between: [ref('id'), 1] },
    { views__in: [] },
    { views__in: [1] },
    { views__in: [1, 2] },
    { views__in: [1, 2, 3] },
    { colour__in: ['a', null] },
    { colour: null },
    { colour__isnull: false },
    { title__contains: 'a' },
    { title__endswith: 'a' },
    { title__icontains: 'a' },
    { title__icontains: 'éa' },
    { author__name: 'a' },
    { author__boss__name: 'a' },
    { author__name__startswith: 'a' },
    { author__name__startswith: '' },
    { author__email: 'a' },
    { author__email__iexact: 'a' },
    { comments__id: 1 },
    { likes__id: 1 },
    { comments__isnull: true },
    { comments__id: 1, comments__score: 1 },
    { author__in: db.User.filter({ id: 1 }) },
    { author__in: db.User.filter({ id: 1 }).limit(1) },
    { author__in: db.User.filter({ id: 1 }).select('bossId') },
    or({ comments__id: 1 }, { comments__score: 1 }),
    not({ views: 1 }),
    sql`views > ${1}`,
    sql`views > ${1.5}`,
    sql`views > ${1n}`,
    sql`views < ${1}`,
    { createdAt__month: 1 },
    { createdAt__day: 1 },
    { updatedAt__day: 1 },
    { createdAt__year: 2000 },
    { views: add(ref('id'), 1) },
    { views: add(1, ref('id')) },
  ].map((condition) => (rows) => rows.filter(condition)),
  order: [
    [],
    ['colour'],
    ['-colour'],
    [ignoreCase('colour')],
    ['author__name'],
    ['colour', 'views'],
  ].map((terms) => (rows) => rows.orderBy(...terms)),
  shape: [
    (rows) => rows,
    (rows) => rows.select('id'),
    (rows) => rows.select('id', 'colour'),
    (rows) => rows.select('id', 'colour').distinct(),
    (rows) => rows.related('author'),
    (rows) => rows.related('author', (author) => author.withHidden()),
    (rows) => rows.related('author__boss'),
    (rows) => rows.related('author__profile'),
    (rows) => rows.related('comments'),
    (rows) => rows.related('comments', (comments) => comments.limit(1)),
    (rows) => rows.related('tags'),
    (rows) => rows.annotate({ n: count('comments') }),
    (rows) => rows.annotate({ m: count('comments') }),
    (rows) => rows.annotate({ n: exists('comments') }),
    (rows) => rows.annotate({ n: count('comments', { score: 1 }) }),
    (rows) => rows.annotate({ n: sum('comments__score') }),
    (rows) => rows.groupBy('colour').annotate({ n: count('comments') }),
    (rows) => rows.groupBy('colour', 'views').select('colour'),
    (rows) => rows.groupBy('colour').having({ colour: 'a' }),
    (rows) => rows.groupBy('colour'),
    ...[
      divide(ref('views'), 2),
      divide(ref('views'), 2.5),
      divide(ref('views'), '2.5'),
      divide(ref('views'), '2.55'),
      add(ref('views'), 2),
      coalesce(ref('views'), 2),
      when({ id: 1 }, 2),
      when({ views: 1 }, 2),
      sum(add(ref('comments__score'), 1)),
      sum(add(ref('comments__id'), 1)),
      rank({ orderBy: ['views'] }),
      rank({ orderBy: ['-views'] }),
      rank({ orderBy: ['views'], partitionBy: ['colour'] }),
      over(sum('views')),
      subquery(db.Comment.filter({ post: outer('id') }), 'score'),
      subquery(db.Comment.filter({ post: outer('views') }), 'score'),
    ].flatMap((v) => [
      (rows) => rows.annotate({ v }),
      (rows) => rows.annotate({ v }).filter({ id: 1 }),
    ]),
  ],
  options: [
    (rows) => rows,
    (rows) => rows.forUpdate(),
    (rows) => rows.forceIndex('authorId'),
    (rows) => rows.useIndex('authorId'),
    (rows) => rows.ignoreIndex('authorId'),
    (rows) => rows.startFrom('self'),
    (rows) => rows.startFrom('related'),
  ],
  read: [
    (rows) => rows.all(),
    (rows) => rows.limit(-1).all(),
    (rows) => rows.limit(5).all(),
    (rows) => rows.limit(5, 5).all(),
    (rows) => rows.count(),
    (rows) => rows.exists(),
    (rows) => rows.page(),
    (rows) => rows.aggregate({ n: count() }),
    ...[undefined, cursor(2, 'a', 1), cursor(1, 'a', 1), cursor(2, null, 1)].map(
      (after) => (rows) => rows.orderBy('-colour').pageAfter(after),
    ),
  ],
})

const scopes = [
  {},
  { Post: { views: 1 } },
  { Post: { author: 1 } },
  { User: { name: 'a' } },
  { User: { boss__name: 'a' } },
  { Comment: { score: 1 } },
  { Tag: { name: 'a' } },
]

/** The statements that a query sends, and its answer for one row of ones. */
async function outcome(dialect, choices) {
  const sent = []
  const execute = async (_, { sql, values }) => {
    sent.push({ sql, values })
    return { rows: [Array(40).fill(null).fill(1, 0, 4)], columns: [], changes: 0 }
  }
  const batch = (client, statements) => Promise.all(statements.map((each) => execute(client, each)))
  const db = connect(schema, { name: 'recorder', dialect, open() {}, execute, batch })
  const build = (planner) =>
    Object.values(parts(db)).reduce(
      (rows, forms, at) => forms[choices[at] % forms.length](rows),
      planner.Post,
    )
  const scoped = db.scoped(scopes[choices.at(-1)])
  const answer = await scoped.batch((b) => [build(b)]).catch((error) => error.message)
  return { sent, answer }
}

const dialects = [sqliteDialect, postgresDialect, mysqlDialect]

test.each(dialects)('cached SQL equals freshly compiled SQL on $name', async (dialect) => {
  const lists = [...Object.values(parts(connect(schema, { dialect }))), scopes]
  const sizes = lists.map(({ length }) => length)
  let compiled = 0
  const agrees = async (base) => {
    // All the queries that differ from the base in one part share a cache.
    for (const [part, size] of sizes.entries()) {
      const shared = { ...dialect }
      for (let form = 0; form < size; form++) {
        const choices = base.with(part, form)
        // The cache is kept for each dialect, so a copy of one starts empty.
        const fresh = await outcome({ ...dialect }, choices)
        expect(await outcome(shared, choices)).toEqual(fresh)
        if (fresh.sent.length) compiled++
      }
    }
  }
  const base = fc.tuple(...sizes.map((size) => fc.nat(size - 1)))
  const examples = [[[0, 0, 0, 0, 0, 0]], [[1, 0, 0, 0, 0, 0]], [[1, 0, 4, 0, 0, 3]]]
  await fc.assert(fc.asyncProperty(base, agrees), { seed: 5, numRuns: 14, examples })
  expect(compiled).toBeGreaterThan(500)
})
