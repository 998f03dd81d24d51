import type { Context, TypedResponse } from 'hono'
import type { ContentfulStatusCode, RedirectStatusCode, StatusCode } from 'hono/utils/http-status'
import { negotiate } from '../../base/accept.ts'
import { HttpError } from '../../base/errors.ts'
import { type Jsonified, stringifyJson, toJsonValue } from '../../base/json.ts'
import { encodeLocation, withEncodedLocation } from '../../base/location.ts'
import { settingsOf } from '../core/settings.ts'

/**
 * A status, with or without a value, for a route's handler to return. Made by {@link reply} and
 * {@link redirect}.
 */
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
  return new Reply(status, value as Value, headers && withEncodedLocation(headers))
}

/**
 * A redirect for a route to answer with. The default, 303, is followed with a GET.
 *
 * @example
 * return redirect(`/posts/${post.id}`)
 */
export function redirect<Status extends RedirectStatusCode = 303>(
  location: string,
  status?: Status,
): Reply<undefined, NoInfer<Status>> {
  return new Reply(status ?? (303 as Status), undefined, {
    location: encodeLocation(location),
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

/** The value in a format other than JSON, if the app has one that the client prefers. */
function writeNegotiated(c: Context, value: unknown): { type: string; text: string } | undefined {
  const { formats } = settingsOf(c)
  if (!formats.some((format) => format.write)) return undefined
  c.header('vary', 'Accept', { append: true })
  const accept = c.req.header('accept')
  // A browser's address bar asks for XML ahead of JSON, which nobody means.
  if (accept?.includes('text/html')) return undefined
  const writers = formats.filter((format) => format.write)
  const type = negotiate(accept, ['application/json', ...writers.flatMap((format) => format.types)])
  if (!type) return undefined
  const text = writers.find((format) => format.types.includes(type))?.write?.(toJsonValue(value))
  return text === undefined ? undefined : { type, text }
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
  const negotiated = writeNegotiated(c, value)
  if (negotiated) {
    const type = `${negotiated.type}; charset=utf-8`
    return c.newResponse(negotiated.text, status, { 'content-type': type, ...headers })
  }
  return c.newResponse(stringifyJson(value), status, {
    'Content-Type': 'application/json',
    ...headers,
  })
}

/**
 * Answers with a value as a route would. Use it in place of `c.json`, which cannot write a bigint
 * or bytes.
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
