import type { Context } from 'hono'

/**
 * Changes the headers of the finished response, after `await next()`, without reading its body.
 * Redirects and fetched responses are immutable, so the first write fails and `edit` runs again on
 * a copy.
 */
export function editHeaders(c: Context, edit: (headers: Headers) => void, response = c.res): void {
  try {
    edit(response.headers)
  } catch {
    // An upgrade cannot be copied outside Workers, and its headers mean nothing to a page.
    if (response.status === 101 && !('webSocket' in response)) return
    const copy = new Response(response.body, response)
    edit(copy.headers)
    replaceResponse(c, copy)
  }
}

/**
 * Replaces the response whole. Plain assignment would have Hono merge the old headers over the new.
 */
export function replaceResponse(c: Context, response: Response): void {
  c.res = undefined
  c.res = response
}

/**
 * Drops the handler's response after a later failure. Otherwise Hono would copy its headers to the
 * error's. Its body may hold a file or a connection open, so it is cancelled, unless the
 * `successor` sends that very body.
 */
export function discardResponse(c: Context, successor?: Response): void {
  if (!c.finalized) return
  const { body } = c.res
  if (body !== successor?.body) body?.cancel().catch(() => {})
  c.res = undefined
  // Any assignment to `c.res` marks the context as answered, so that is undone after it.
  c.finalized = false
}

/** Some Node servers replace the global class, so that a fetched response is no instance of it. */
export function isResponse(value: unknown): value is Response {
  return (
    value instanceof Response ||
    (value as { [Symbol.toStringTag]?: string })?.[Symbol.toStringTag] === 'Response'
  )
}
