import type { Context } from 'hono'

/**
 * Changes the headers of the finished response, after `await next()`, without reading its body.
 * Redirects and fetched responses are immutable, so the first write fails and `edit` runs again on a copy.
 */
export function editHeaders(c: Context, edit: (headers: Headers) => void): void {
  const response = c.res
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

/** Replaces the response whole. Plain assignment would have Hono merge the old headers over the new. */
export function replaceResponse(c: Context, response: Response): void {
  c.res = undefined
  c.res = response
}
