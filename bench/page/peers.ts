import { type SessionEnv, useSession } from '@hono/session'
import { zValidator } from '@hono/zod-validator'
import { eq, gte, type Placeholder, sql } from 'drizzle-orm'
import { type BaseSQLiteDatabase, integer, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { Hono } from 'hono'
import { html } from 'hono/html'
import * as z from 'zod'
import { secret } from './data.ts'

export const author = sqliteTable('author', { id: integer().primaryKey(), name: text().notNull() })
export const post = sqliteTable('post', {
  id: integer().primaryKey(),
  title: text().notNull(),
  views: integer().notNull(),
  authorId: integer('author_id')
    .notNull()
    .references(() => author.id),
})

const Query = z.object({
  views: z.coerce.number().int().min(0),
  page: z.coerce.number().int().min(1),
})

/**
 * With `prepare`, Drizzle builds the query once, as its page on performance advises, and not in
 * each request.
 */
export function page(db: BaseSQLiteDatabase<'async', unknown>, { prepare = false } = {}) {
  const query = (views: number | Placeholder, offset: number | Placeholder) =>
    db
      .select()
      .from(post)
      .innerJoin(author, eq(post.authorId, author.id))
      .where(gte(post.views, views))
      .orderBy(post.id)
      .limit(20)
      .offset(offset)
  const prepared = prepare
    ? query(sql.placeholder('views'), sql.placeholder('offset')).prepare()
    : undefined

  return new Hono<SessionEnv<{ user: string }>>()
    .use(useSession({ secret }))
    .get('/login', async (c) => {
      await c.var.session.update({ user: 'Ada' })
      return c.text('ok')
    })
    .get('/', zValidator('query', Query), async (c) => {
      const { views, page } = c.req.valid('query')
      const user = (await c.var.session.get())?.user
      const offset = (page - 1) * 20
      const rows = await (prepared ? prepared.all({ views, offset }) : query(views, offset))
      const items = rows.map(
        (row) =>
          html`<li><a href="/posts/${row.post.id}">${row.post.title}</a> by ${row.author.name}</li>`,
      )
      return c.html(html`<h1>Hello ${user}</h1><ul>${items}</ul>`)
    })
}
