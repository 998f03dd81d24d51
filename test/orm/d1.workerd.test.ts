import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { expect, test } from 'vitest'
import { conformance } from './conformance/suite.ts'
import { fresh, range, schema } from './conformance/world.ts'

conformance(() => d1(env.DB), { interactive: false })

test('searches the related rows that many rows share once, and not from each of them', async () => {
  const db = await fresh(d1(env.DB), schema)
  const posts = range(300, (at) => ({ title: `${at}` }))
  await db.User.insert({ name: 'Ann', posts })
  for (const rows of [
    db.Post.filter({ author__posts__title: 'x' }),
    db.Post.exclude({ author__posts__title: 'x' }),
  ]) {
    const { sql, values } = rows.toSQL()
    const { meta } = await env.DB.prepare(sql)
      .bind(...values)
      .all()
    expect(meta.rows_read).toBeLessThan(posts.length * 4)
  }
})
