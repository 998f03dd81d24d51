import type { Context, Env, Handler } from 'hono'
import { allowHeader, methodNotAllowed } from './unmatched.ts'

const verbs = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'] as const

type Action<E extends Env, Path extends string, Prepared> = (
  c: Context<E, Path>,
  prepared: Exclude<Awaited<Prepared>, Response>,
) => Response | Promise<Response>

/** A resource's handlers, one for each method that it takes. */
export type Controller<E extends Env, Path extends string, Prepared> = {
  /** Runs first. A Response from it answers the request; anything else goes to the method's handler. */
  prepare?: (c: Context<E, Path>) => Prepared
  /** Runs last, whether the request was answered early, answered or failed. */
  finish?: (c: Context<E, Path>) => unknown
} & { [Verb in (typeof verbs)[number]]?: Action<E, Path, Prepared> }

/**
 * One handler for all methods of a resource. HEAD falls back on `get`, and other methods get 405.
 *
 * @example
 * app.all('/posts/:id', controller({
 *   prepare: (c) => c.var.db.Post.get(Number(c.req.param('id'))),
 *   get: (c, post) => c.json(post),
 * }))
 */
export function controller<E extends Env, Path extends string, Prepared = undefined>(
  definition: Controller<E, Path, Prepared>,
): Handler<E, Path> {
  const actions = new Map<string, Action<E, Path, Prepared> | undefined>(
    verbs.flatMap((verb) => (definition[verb] ? [[verb.toUpperCase(), definition[verb].bind(definition)]] : [])),
  )
  const allow = allowHeader([...actions.keys()])

  async function respond(c: Context<E, Path>): Promise<Response> {
    const { method } = c.req
    const action = actions.get(method) ?? (method === 'HEAD' ? actions.get('GET') : undefined)
    if (!action && method === 'OPTIONS') return c.body(null, 204, { allow })
    if (!action) throw methodNotAllowed(method, allow)
    const prepared = await definition.prepare?.(c)
    return prepared instanceof Response ? prepared : action(c, prepared as Exclude<Awaited<Prepared>, Response>)
  }

  return async (c) => {
    try {
      // Set before `finish` runs, so that it can read the response and add headers.
      c.res = await respond(c)
    } finally {
      await definition.finish?.(c)
    }
    return c.res
  }
}
