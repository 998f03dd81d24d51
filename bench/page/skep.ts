import { createApp, type Host } from 'skep'
import { routeFor, t } from 'skep/bind'
import { type Driver, database, defineSchema, f } from 'skep/orm'
import { cookieStore, sessions } from 'skep/session'
import { views } from 'skep/view'
import { secret } from './data.ts'

export const schema = defineSchema({
  Author: { id: f.id(), name: f.string() },
  Post: { id: f.id(), title: f.string(), views: f.int(), author: f.foreignKey('Author', { reverse: 'posts' }) },
})

// The peer stack logs no requests, so neither does this.
const files: Record<string, string> = {
  'conf/app.conf': 'accesslogs = false',
  'views/list.tpl':
    '<h1>Hello {{.user}}</h1><ul>{{range .posts}}<li><a href="/posts/{{.id}}">{{.title}}</a> by {{.author.name}}</li>{{end}}</ul>',
}

export function page(platform: Host, driver: Driver) {
  const read = (path: string) => (files[path] ? new TextEncoder().encode(files[path]) : undefined)
  const host = { ...platform, files: { read, list: () => ['list.tpl'] } }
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
      route({ params: { views: t.int().min(0), page: t.int().min(1) } }, async ({ views, page }, c) => {
        const user = (await c.var.session()).get('user')
        const query = c.var.db.Post.filter({ views__gte: views }).related('author').orderBy('id')
        const posts = await query
          .limit(20)
          .offset((page - 1) * 20)
          .all()
        return c.var.view('list.tpl', { user, posts })
      }),
    )
}
