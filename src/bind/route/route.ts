import type { Context, Env, ErrorHandler } from 'hono'
import type { ClientErrorStatusCode, StatusCode, SuccessStatusCode } from 'hono/utils/http-status'
import { isResponse } from '../../base/response.ts'
import type { Infer, Schema } from '../../base/standard-schema.ts'
import { after, BindError, type BindIssue, failed, issuesOf, newRun } from '../core/issues.ts'
import { settingsOf } from '../core/settings.ts'
import { definitionOf } from '../third-party/adapt.ts'
import { writeValue } from '../values/definition.ts'
import type { Allowed, Arguments, ClientInput, ClientOutput, Parameters } from './infer.ts'
import { argumentReader } from './parameters.ts'
import { Reply, send } from './reply.ts'

/**
 * What a route takes and gives. All but `params`, `returns` and `status` are only for the API
 * description.
 */
export interface RouteSpec<
  P extends Parameters = Parameters,
  Returns extends Schema | undefined = Schema | undefined,
  Status extends SuccessStatusCode = SuccessStatusCode,
> {
  /** The handler's arguments: each a type, or a type wrapped by `from`. */
  params?: P
  /** The type of a successful result. With a `t` type, only its declared fields are sent. */
  returns?: Returns
  /** The status of success. The default is 200, or 204 when nothing is returned. */
  status?: Status
  /**
   * Other statuses that the route answers with: a description, with the type of the body if that is
   * not a problem.
   */
  responses?: { [Code in StatusCode]?: string | { description: string; body: Schema } }
  summary?: string
  description?: string
  tags?: readonly string[]
  operationId?: string
  deprecated?: boolean
  /**
   * Names of security schemes, any one of which will do. `[]` marks a public route. Nothing is
   * enforced.
   */
  security?: readonly string[]
  /** Leaves the route out of the API description. */
  hidden?: boolean
}

/** What all routes made by one {@link routeFor} share. */
export interface RouteOptions<Body extends Schema = Schema> {
  /**
   * The answer to input that does not bind, for an API that prescribes its own in place of the 400
   * problem.
   */
  invalid?: {
    status: ClientErrorStatusCode
    /** The type of the body, for the API description. */
    returns?: Body
    body(errors: readonly BindIssue[]): Infer<Body>
  }
}

/** Makes a Hono handler from a declaration and a function of the bound arguments. */
export type Route<E extends Env> = <
  Result extends Allowed<Returns>,
  P extends Parameters = Record<never, never>,
  Returns extends Schema | undefined = undefined,
  Status extends SuccessStatusCode = 200,
>(
  spec: RouteSpec<P, Returns, Status>,
  handler: (parameters: Arguments<P>, c: Context<E>) => Result | Promise<Result>,
) => (
  c: Context<E, string, { in: ClientInput<NoInfer<P>> }>,
) => Promise<Response & ClientOutput<Result, Status, Returns>>

/** What a route's handler carries under `~route`, for the API description. */
export type RouteRecord = RouteSpec & RouteOptions

/**
 * Gives `route`, typed with the app's variables and bindings, which Hono's types do not carry into
 * a nested call. A returned value is sent as JSON, nothing as 204, and a `Response` as it is.
 *
 * @example
 * const route = routeFor(app)
 * app.get('/posts/:id', route({ params: { id: t.int() } }, ({ id }, c) => c.var.db.Post.get(id)))
 */
export function routeFor<E extends Env, Body extends Schema>(
  // Any Hono app. The class's own type parameters differ between Hono's releases.
  _app: { onError: (handler: ErrorHandler<E>) => unknown },
  { invalid }: RouteOptions<Body> = {},
): Route<E> {
  function route(spec: RouteSpec, handler: (parameters: unknown, c: Context) => unknown) {
    const readArguments = argumentReader(spec.params ?? {})
    const returns = spec.returns && definitionOf(spec.returns)

    function answer(c: Context, result: unknown): Response {
      if (isResponse(result)) return result
      if (result instanceof Reply) {
        return sendValue(c, result.value, result['~status'], result.headers)
      }
      return sendValue(c, result, spec.status)
    }

    function sendValue(
      c: Context,
      value: unknown,
      status: StatusCode | undefined,
      headers?: Record<string, string>,
    ): Response {
      const isSuccess = status === undefined || status < 300
      return send(c, returns && isSuccess ? writeValue(returns, value) : value, status, headers)
    }

    function handle(c: Context) {
      const run = newRun(settingsOf(c))
      return after(readArguments(c, run), (parameters) => {
        if (parameters === failed) {
          if (!invalid) throw new BindError(issuesOf(c, run))
          return send(c, invalid.body(issuesOf(c, run)), invalid.status)
        }
        const result = handler(parameters, c)
        return isThenable(result)
          ? Promise.resolve(result).then((value) => answer(c, value))
          : answer(c, result)
      })
    }

    return Object.assign(handle, { '~route': { ...spec, invalid } satisfies RouteRecord })
  }
  // The type says that the handler gives a promise, since Hono infers best from one. In fact it
  // answers at once when it can, and Hono takes either.
  return route as unknown as Route<E>
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    'then' in value &&
    typeof value.then === 'function'
  )
}
