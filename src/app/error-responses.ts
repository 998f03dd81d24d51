import type { Context, Env, Hono, Schema } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { negotiate } from '../base/accept.ts'
import { HttpError, type Problem, problemJson } from '../base/errors.ts'
import { discardResponse } from '../base/response.ts'
import { translateMessage, translatorOf } from '../base/translator.ts'
import { configOf } from '../config/context.ts'
import { logOf } from '../log/context.ts'
import { errorHtml, reportsOf } from './error-html.ts'
import { unmatchedError } from './unmatched.ts'

/** Makes the response for an error. `problem` holds only what the client may be told. */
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

/**
 * Headers that a handler may have set before it failed. They would be wrong on the error's
 * response.
 */
const staleHeaders = [
  'location',
  'content-length',
  'content-range',
  'transfer-encoding',
  'content-encoding',
  'content-disposition',
  'etag',
  'last-modified',
]

function asHttpError(error: Error): HttpError {
  if (error instanceof HttpError) return error
  if (error instanceof HTTPException) return new HttpError(error.status, error.message || undefined)
  return new HttpError(500)
}

function prefersHtml(c: Context): boolean {
  const offers = ['application/problem+json', 'application/json', 'text/html']
  return negotiate(c.req.header('accept'), offers) === 'text/html'
}

function builtInResponse(
  c: Context,
  error: Error,
  { status, problem: untranslated }: HttpError,
  problem: Problem,
  asHtml: boolean,
): Response | Promise<Response> {
  const config = configOf(c)
  const requestId: string | undefined = c.get('requestId')
  const hasHiddenDetail = status >= 500 || error.message !== untranslated.detail
  const reports = config?.dev && hasHiddenDetail ? reportsOf(error) : []
  if (asHtml) {
    const request = requestId && `${translateMessage(c, 'request')} ${requestId}`
    const footer = [config?.string('appname', ''), request].filter(Boolean).join(' · ')
    return c.html(errorHtml(problem, footer, reports, translatorOf(c)?.lang), status)
  }
  const body = { ...problem, requestId, ...(reports.length > 0 && { debug: reports }) }
  return c.body(problemJson(body), status, { 'content-type': 'application/problem+json' })
}

function prepareHeaders(c: Context, error: HttpError): void {
  for (const name of staleHeaders) c.header(name, undefined)
  c.header('cache-control', 'no-store')
  for (const [name, value] of Object.entries(error.headers)) c.header(name, value)
  c.header('vary', 'Accept', { append: true })
  c.status(error.status)
}

async function errorResponse<E extends Env>(
  c: Context<E>,
  error: Error,
  pages: ErrorPages<E>,
): Promise<Response> {
  // Hono's middleware throws exceptions that bring a finished response, such as a 401's challenge.
  const ownResponse = error instanceof HTTPException ? error.res : undefined
  discardResponse(c, ownResponse)
  const httpError = asHttpError(error)
  const { status } = httpError
  const problem = translatorOf(c)?.problem(httpError.problem) ?? httpError.problem
  if (status >= 500) logOf(c).error('Request failed', { error })
  if (ownResponse && error instanceof HTTPException) {
    const response = error.getResponse()
    return c.newResponse(response.body, response)
  }

  prepareHeaders(c, httpError)
  const asHtml = prefersHtml(c)
  const pagesByStatus = asHtml ? pages.html : pages.json
  const page = pagesByStatus?.[status] ?? pagesByStatus?.default
  const showsStack = asHtml && status >= 500 && configOf(c)?.dev
  if (page && !showsStack) {
    try {
      return await page(c, problem, error)
    } catch (failure) {
      const message = `The page for status ${status} failed, so the built-in one was sent`
      logOf(c).error(message, { error: failure })
    }
  }
  return builtInResponse(c, error, httpError, problem, asHtml)
}

/**
 * Replaces the built-in error responses, by status. In dev mode a browser still gets the stack of a
 * 5xx.
 *
 * @example
 * errorPages(app, { html: { 404: (c, problem) => c.var.view('missing.html', problem) } })
 */
export function errorPages<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  pages: ErrorPages<NoInfer<E>>,
): void {
  app.onError((error, c) => errorResponse(c, error, pages))
  app.notFound((c) => {
    const error = unmatchedError(app, c)
    const listsMethods = c.req.method === 'OPTIONS' && error.status === 405
    return listsMethods ? c.body(null, 204, error.headers) : errorResponse(c, error, pages)
  })
}
