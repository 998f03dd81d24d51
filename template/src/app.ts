import { createApp, type Host } from 'skep'
import { bindForm, routeFor, t } from 'skep/bind'
import { loadConfig } from 'skep/config'
import { type Database, type Driver, database } from 'skep/orm'
import { cookieStore, sessions } from 'skep/session'
import { views } from 'skep/view'
import { schema } from './schema.ts'

const NewNote = t.object({ text: t.string().trim().min(1).max(200).label('A new note') })

const latest = (db: Database<typeof schema>) => db.Note.orderBy('-id').limit(50).all()

/**
 * The app, from what its platform provides. The entry file, the tests and the skep command each
 * call this.
 */
export default function makeApp({ host, driver }: { host: Host; driver: Driver }) {
  const config = loadConfig(host)
  const app = createApp(host, { config })
    .use(database(schema, driver))
    .use(sessions({ store: cookieStore({ secrets: config.strings('sessionsecret') }) }))
    .use(views(host, 'views', { layout: 'layout.tpl' }))
  const route = routeFor(app)

  app.use((c, next) => {
    c.var.view.share(async () => ({ Flashes: (await c.var.session()).takeFlashes() }))
    return next()
  })

  return app
    .get('/', async (c) => c.var.view('notes.tpl', { NewNote, Notes: await latest(c.var.db) }))
    .post('/', async (c) => {
      const Form = await bindForm(c, NewNote)
      if (!Form.ok) {
        return c.var.view(
          'notes.tpl',
          { NewNote, Form, Notes: await latest(c.var.db) },
          { status: 422 },
        )
      }
      await c.var.db.Note.insert(Form.value)
      const session = await c.var.session()
      session.flash('success', 'Your note is saved.')
      return c.redirect('/', 303)
    })
    .get(
      '/api/notes/:id',
      route({ params: { id: t.int() } }, ({ id }, c) => c.var.db.Note.get(id)),
    )
}
