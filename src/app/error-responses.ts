import type { Context, Env, Hono, Schema } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { negotiate } from '../base/accept.ts'
import { HttpError, type Problem, problemJson } from '../base/errors.ts'
import { discardResponse } from '../base/response.ts'
import { configOf } from '../config/context.ts'
import { logOf } from '../log/context.ts'
import { errorHtml, reportsOf } from './error-html.ts'
import { unmatchedError } from './unmatched.ts'

/** Draws an error. `problem` holds only what the client may be told. */
export type ErrorPage<E extends Env> = (
  c: Context<E>,
  problem: Problem,
  error: Error,
) => Response | Promise<Response>

/** Error pages by status. `default` serves every status that has none of its own. */
export type ErrorPagesByStatus<E extends Env> = {
  readonly [status: number]: ErrorPage<E>
  readonly default?: ErrorPage<E>
}

/** What replaces the built-in answers: `html` for clients that prefer it, `json` for all others. */
export interface ErrorPages<E extends Env> {
  readonly html?: ErrorPagesByStatus<E>
  readonly json?: ErrorPagesByStatus<E>
}

// What a handler may have set for the response that it then failed to give.
const staleHeaders = [
  'location',
  'content-length',
  'content-encoding',
  'content-disposition',
  'etag',
  'last-modified',
]

function asHttpError(error: Error): HttpError {
  if (error instanceof HttpError) return error
  return error instanceof HTTPException
    ? new HttpError(error.status, error.message || undefined)
    : new HttpError(500)
}

function builtIn(
  c: Context,
  error: Error,
  { status, problem }: HttpError,
  html: boolean,
): Response | Promise<Response> {
  const config = configOf(c)
  const requestId: string | undefined = c.get('requestId')
  const reports =
    config?.dev && (status >= 500 || error.message !== problem.detail) ? reportsOf(error) : []
  if (html) {
    const footer = [config?.string('appname', ''), requestId && `request ${requestId}`]
      .filter(Boolean)
      .join(' · ')
    return c.html(errorHtml(problem, footer, reports), status)
  }
  const body = { ...problem, requestId, ...(reports.length > 0 && { debug: reports }) }
  return c.body(problemJson(body), status, { 'content-type': 'application/problem+json' })
}

async function answer<E extends Env>(
  c: Context<E>,
  error: Error,
  pages: ErrorPages<E>,
): Promise<Response> {
  discardResponse(c, error instanceof HTTPException ? error.res : undefined)
  const known = asHttpError(error)
  const { status, problem } = known
  if (status >= 500) logOf(c).error('Request failed', { error })
  if (error instanceof HTTPException && error.res) {
    const own = error.getResponse()
    return c.newResponse(own.body, own)
  }

  for (const name of staleHeaders) c.header(name, undefined)
  for (const [name, value] of Object.entries({ 'cache-control': 'no-store', ...known.headers })) {
    c.header(name, value)
  }
  c.header('vary', 'Accept', { append: true })
  c.status(status)
  const offers = ['application/problem+json', 'application/json', 'text/html']
  const html = negotiate(c.req.header('accept'), offers) === 'text/html'
  const replacements = html ? pages.html : pages.json
  const page = replacements?.[status] ?? replacements?.default
  try {
    if (page && !(status >= 500 && html && configOf(c)?.dev)) return await page(c, problem, error)
  } catch (failure) {
    logOf(c).error(`The page for status ${status} failed, so the built-in one was sent`, {
      error: failure,
    })
  }
  return builtIn(c, error, known, html)
}

/**
 * Replaces the built-in error responses, by status. In dev mode a browser still gets the stack of a 5xx.
 *
 * @example
 * errorPages(app, { html: { 404: (c, problem) => c.var.view('missing.html', problem) } })
 */
export function errorPages<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  pages: ErrorPages<NoInfer<E>>,
): void {
  app.onError((error, c) => answer(c, error, pages))
  app.notFound((c) => {
    const error = unmatchedError(app, c)
    const listsMethods = c.req.method === 'OPTIONS' && error.status === 405
    return listsMethods ? c.body(null, 204, error.headers) : answer(c, error, pages)
  })
}
