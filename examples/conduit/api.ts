import { cors } from 'hono/cors'
import { allowCrossOrigin, createApp, errorPages, type Host, schedule } from 'skep'
import { auth } from 'skep/auth'
import { routeFor } from 'skep/bind'
import { type Driver, database, UniqueViolationError } from 'skep/orm'
import { type SessionVariables, sessions } from 'skep/session'
import { sqlStore } from 'skep/session/sql'
import { blank, failure, Refusal } from './failures.ts'
import { schema } from './schema.ts'
import { Failure } from './shapes.ts'

export type Api = ReturnType<typeof api>

/** The app with its middleware, and `route` with RealWorld's form of error. */
export function api(host: Host, driver: Driver) {
  const app = createApp(host)
    // Any site may call it: the token is in a header, which a browser never adds by itself.
    .use(allowCrossOrigin(), cors())
    .use(database(schema, driver))
    .use(sessions({ store: sqlStore(driver), bearer: 'Token' }))
    .use(auth(schema, { model: 'User', username: 'email', passwordHash: 'passwordHash' }))

  errorPages(app, {
    json: {
      default(c, problem, error) {
        if (error instanceof UniqueViolationError) {
          return c.json(
            failure([{ subject: error.fields.at(-1) ?? 'body', reason: 'has already been taken' }]),
            422,
          )
        }
        if (error instanceof Refusal) {
          return c.json(failure([{ subject: error.subject, reason: error.message }]))
        }
        if (problem.status === 401) {
          const reason = c.req.header('authorization') ? 'is invalid' : 'is missing'
          return c.json(failure([{ subject: 'token', reason }]))
        }
        const reason = problem.detail ?? problem.title
        return c.json(
          failure([{ subject: 'body', reason }]),
          problem.status === 400 ? 422 : undefined,
        )
      },
    },
  })
  schedule(app, 'sessions', '17 * * * *', (c) => c.var.sessionManager.sweep())

  // Before a body is bound, so that a visitor hears 401 and not what is wrong with it.
  app.on(
    ['POST', 'PUT', 'DELETE'],
    ['/api/user', '/api/articles/*', '/api/profiles/*'],
    async (c, next) => {
      await c.var.auth.guardApi()
      await next()
    },
  )

  const route = routeFor(app, {
    invalid: {
      status: 422,
      returns: Failure,
      body: (errors) =>
        failure(
          errors.map(({ path, code, message }) => ({
            // A body wraps its fields in one object, so `user.email` is about `email`.
            subject: path.split('.')[1] ?? (path || 'body'),
            reason: code === 'REQUIRED' ? blank : message,
          })),
        ),
    },
  })
  return { app, route }
}

/**
 * The id of whoever is reading, or 0 for a visitor. It needs only the session, which saves a round
 * trip.
 */
export async function readerId({ session }: SessionVariables): Promise<number> {
  return Number((await session()).userId ?? 0)
}
