import type { Context } from 'hono'
import { createApp, errorPages, type Host, schedule } from 'skep'
import { auth } from 'skep/auth'
import type { Storage } from 'skep/bind'
import { loadConfig } from 'skep/config'
import { type Driver, database } from 'skep/orm'
import {
  cookieStore,
  type SessionProviders,
  type SessionVariables,
  sessionOptions,
  sessions,
} from 'skep/session'
import { sqlStore } from 'skep/session/sql'
import { views } from 'skep/view'
import { schema } from './schema.ts'

/** What a runtime's entry file gives the blog. */
export interface Platform {
  host: Host
  driver: Driver
  covers: Storage
  /** More session stores for `sessionprovider` to choose from. */
  stores?: SessionProviders
}

export type Site = ReturnType<typeof site>

/** The app, with all that every route shares. */
export function site({ host, driver, stores }: Platform) {
  const config = loadConfig(host)
  const cookie = () => cookieStore({ secrets: config.strings('sessionsecret') })

  const app = createApp(host, { config })
    .use(database(schema, driver))
    .use(sessions(sessionOptions(config, { sql: () => sqlStore(driver), cookie, ...stores })))
    .use(auth(schema, { model: 'User', username: 'name', passwordHash: 'passwordHash' }))
    .use(views(host, 'views', { layout: 'layout.tpl' }))

  app.use((c, next) => {
    c.var.view.share(async () => ({
      User: await c.var.auth.user(),
      Flashes: (await c.var.session()).takeFlashes(),
    }))
    return next()
  })
  errorPages(app, { html: { 404: (c) => c.var.view('missing.tpl') } })
  schedule(app, 'sessions', '17 * * * *', (c) => c.var.sessionManager.sweep())
  return app
}

/** Ends a form: a message for the next page, and a redirect to it. */
export async function done(
  c: Pick<Context, 'redirect'> & { var: SessionVariables },
  message: string,
  url: string,
) {
  const session = await c.var.session()
  session.flash('success', message)
  return c.redirect(url, 303)
}
