import { eq, gte } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/d1'
import { DummyDriver, Kysely, SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from 'kysely'
import { connect } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { report, timeCalls } from '../measure.ts'
import { join } from '../page/by-hand.ts'
import { cannedD1 } from '../page/data.ts'
import { author, post } from '../page/peers.ts'
import { schema } from '../page/skep.ts'

const kysely = new Kysely<Record<'post' | 'author', Record<string, unknown>>>({
  dialect: {
    createAdapter: () => new SqliteAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (db) => new SqliteIntrospector(db),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  },
})

const mapRow = (row: unknown[]) => ({
  id: row[0],
  title: row[1],
  views: row[2],
  authorId: row[3],
  author: { id: row[4], name: row[5] },
})

for (const [count, atMost] of [
  [1, 1 / 10],
  [100, 1 / 6],
] as const) {
  const binding = cannedD1(count)
  const [db, peer] = [connect(schema, d1(binding)), drizzle(binding)]
  const byHand = async (values: readonly unknown[]) =>
    (
      await binding
        .prepare(join)
        .bind(...values)
        .raw()
    ).map(mapRow)
  const samples = await timeCalls(
    {
      skep: (n) =>
        db.Post.filter({ views__gte: n }).related('author').orderBy('id').limit(count).all(),
      Drizzle: (n) =>
        peer
          .select()
          .from(post)
          .innerJoin(author, eq(post.authorId, author.id))
          .where(gte(post.views, n))
          .orderBy(post.id)
          .limit(count),
      // Kysely maps no rows, so it gets the hand-written mapper.
      Kysely: (n) => {
        const joined = kysely.selectFrom('post').innerJoin('author', 'author.id', 'post.author_id')
        const columns = joined.select([
          'post.id',
          'title',
          'views',
          'author_id',
          'author.id as a',
          'name',
        ])
        return byHand(
          columns.where('views', '>=', n).orderBy('post.id').limit(count).compile().parameters,
        )
      },
      'by hand': (n) => byHand([n, count, 0]),
    },
    (rows) =>
      [rows]
        .flat()
        .map((row) =>
          Object(row).post ? { ...Object(row).post, author: Object(row).author } : row,
        ),
  )
  report(`Build a join and map ${count} ${count === 1 ? 'row' : 'rows'}, µs`, samples, {
    peers: ['Drizzle'],
    atMost,
  })
}
