import { createApp, type Host } from 'skep'
import { routeFor, t } from 'skep/bind'
import { type Driver, database, defineSchema, f } from 'skep/orm'
import { cookieStore, sessions } from 'skep/session'
import { views } from 'skep/view'
import { secret } from './data.ts'

export const schema = defineSchema({
  Author: { id: f.id(), name: f.string() },
  Post: {
    id: f.id(),
    title: f.string(),
    views: f.int(),
    author: f.foreignKey('Author', { reverse: 'posts' }),
  },
})

export function page(host: Host, driver: Driver) {
  const app = createApp(host)
    .use(database(schema, driver))
    .use(sessions<{ user: string }>({ store: cookieStore({ secrets: [secret] }) }))
    .use(views(host))
  const route = routeFor(app)

  return app
    .get('/login', async (c) => {
      const session = await c.var.session()
      session.set('user', 'Ada')
      return c.text('ok')
    })
    .get(
      '/',
      route(
        { params: { views: t.int().min(0), page: t.int().min(1) } },
        async ({ views, page }, c) => {
          const user = (await c.var.session()).get('user')
          const query = c.var.db.Post.filter({ views__gte: views }).related('author').orderBy('id')
          const posts = await query
            .limit(20)
            .offset((page - 1) * 20)
            .all()
          return c.var.view('list.tpl', { user, posts })
        },
      ),
    )
}
