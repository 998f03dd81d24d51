import type { Context, Env, Handler, Hono, Schema } from 'hono'
import { isResponse } from '../base/response.ts'
import { allowHeader, methodNotAllowed } from './unmatched.ts'

const verbs = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'] as const

type Action<E extends Env, Prepared> = (
  c: Context<E>,
  prepared: Exclude<Awaited<Prepared>, Response>,
) => Response | Promise<Response>

/** A resource's handlers, one for each method that it takes. */
export type Controller<E extends Env, Prepared> = {
  /**
   * Runs first. A Response from it answers the request; anything else goes to the method's handler.
   */
  prepare?: (c: Context<E>) => Prepared
  /** Runs last, whether the request was answered early, answered or failed. */
  finish?: (c: Context<E>) => unknown
} & { [Verb in (typeof verbs)[number]]?: Action<E, Prepared> }

/**
 * One handler for all methods of a resource. HEAD falls back on `get`, and other methods get 405.
 * Pass the app first to type `c.var`, since Hono's types do not flow into a nested call.
 *
 * @example
 * app.all('/posts/:id', controller(app, {
 *   prepare: (c) => c.var.db.Post.get(Number(c.req.param('id'))),
 *   get: (c, post) => c.json(post),
 * }))
 */
export function controller<E extends Env, Prepared = undefined>(
  definition: Controller<E, Prepared>,
): Handler<E>
export function controller<
  E extends Env,
  S extends Schema,
  Base extends string,
  Prepared = undefined,
>(app: Hono<E, S, Base>, definition: Controller<NoInfer<E>, Prepared>): Handler<E>
export function controller<E extends Env, Prepared>(
  appOrDefinition: object,
  definitionAfterApp?: Controller<E, Prepared>,
): Handler<E> {
  const definition: Controller<E, Prepared> = definitionAfterApp ?? appOrDefinition
  const actions = new Map<string, Action<E, Prepared>>()
  for (const verb of verbs) {
    const action = definition[verb]
    if (action) actions.set(verb.toUpperCase(), action.bind(definition))
  }
  const allow = allowHeader([...actions.keys()])

  async function respond(c: Context<E>): Promise<Response> {
    const { method } = c.req
    const action = actions.get(method) ?? (method === 'HEAD' ? actions.get('GET') : undefined)
    if (!action && method === 'OPTIONS') return c.body(null, 204, { allow })
    if (!action) throw methodNotAllowed(method, allow)
    const prepared = await definition.prepare?.(c)
    if (isResponse(prepared)) return prepared
    return action(c, prepared as Exclude<Awaited<Prepared>, Response>)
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
