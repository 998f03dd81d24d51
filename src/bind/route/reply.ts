import type { Context, TypedResponse } from 'hono'
import type { ContentfulStatusCode, RedirectStatusCode, StatusCode } from 'hono/utils/http-status'
import { negotiate } from '../../base/accept.ts'
import { HttpError } from '../../base/errors.ts'
import { type Jsonified, stringifyJson, toJsonValue } from '../../base/json.ts'
import { settingsOf } from '../core/settings.ts'
import { percentEncode } from '../wire/urlencoded.ts'

/** A status, with or without a value, for a route's handler to return. Made by {@link reply} and {@link redirect}. */
export class Reply<Value = unknown, Status extends StatusCode = StatusCode> {
  readonly '~status': Status
  readonly value: Value
  readonly headers: Record<string, string> | undefined

  constructor(status: Status, value: Value, headers?: Record<string, string>) {
    this['~status'] = status
    this.value = value
    this.headers = headers
  }
}

/**
 * A status for a route to answer with, and optionally a value and headers.
 *
 * @example
 * return reply(201, post, { location: `/posts/${post.id}` })
 */
export function reply<Status extends StatusCode, Value = undefined>(
  status: Status,
  value?: Value,
  headers?: Record<string, string>,
): Reply<NoInfer<Value>, NoInfer<Status>> {
  return new Reply(status, value as Value, headers)
}

/** A redirect for a route to answer with. The default, 303, is followed with a GET. */
export function redirect<Status extends RedirectStatusCode = 303>(
  location: string,
  status?: Status,
): Reply<undefined, NoInfer<Status>> {
  return new Reply(status ?? (303 as Status), undefined, {
    location: percentEncode(location, /[^!-~]+/g),
  })
}

/**
 * Ends the request with a 404, by throwing.
 *
 * @example
 * const post = posts.get(id) ?? notFound('There is no such post.')
 */
export function notFound(message?: string): never {
  throw new HttpError(404, message)
}

export function send(
  c: Context,
  value: unknown,
  status?: StatusCode,
  headers?: Record<string, string>,
): Response {
  if (value === undefined || status === 204 || status === 205 || status === 304) {
    return c.newResponse(null, status ?? 204, headers)
  }
  const { formats } = settingsOf(c)
  const writers = formats.length > 0 ? formats.filter((format) => format.write) : formats
  if (writers.length > 0) {
    c.header('vary', 'Accept', { append: true })
    const accept = c.req.header('accept')
    const offers = ['application/json', ...writers.flatMap((format) => format.types)]
    // A browser's address bar asks for XML ahead of JSON, which nobody means.
    const type = accept?.includes('text/html') ? undefined : negotiate(accept, offers)
    const text = writers
      .find((format) => type && format.types.includes(type))
      ?.write?.(toJsonValue(value))
    if (text !== undefined) {
      return c.newResponse(text, status, { 'content-type': `${type}; charset=utf-8`, ...headers })
    }
  }
  return c.newResponse(stringifyJson(value), status, {
    'Content-Type': 'application/json',
    ...headers,
  })
}

/**
 * Answers with a value as a route would. Use it in place of `c.json`, which cannot write a bigint or bytes.
 *
 * @example
 * app.get('/stats', (c) => respond(c, { hits: 9007199254740993n }))
 */
export function respond<
  Value extends NonNullable<unknown> | null,
  Status extends ContentfulStatusCode = 200,
>(
  c: Context,
  value: Value,
  status?: Status,
): Response & TypedResponse<Jsonified<Value>, NoInfer<Status>, 'json'> {
  return send(c, value, status) as Response & TypedResponse<Jsonified<Value>, Status, 'json'>
}
