import type { Context } from 'hono'

const header = 'x-request-id'
/** An inner request ends just before its outer one, so few ids need remembering. */
const rememberedIds = 256
/** An id on the response to one of these may be an old one, from a cache. */
const cacheableMethods = new Set(['GET', 'HEAD', 'QUERY'])

/** The id that a proxy gave the request, if it is fit for a header and a log. */
export function forwardedRequestId(headers: Headers): string | undefined {
  const id = headers.get(header)
  return id !== null && /^[\w.:-]{1,128}$/.test(id) ? id : undefined
}

/** Decides which id a response carries, so that the client, the handler and the log see one. */
export class RequestIds {
  readonly #recent: string[] = []
  #next = 0

  /**
   * Sets `X-Request-Id`. It is `firstId`, the one that the request began with, unless:
   * - middleware such as `hono/request-id` has set another as `c.var.requestId`;
   * - middleware such as `hono/method-override` has sent the request through the app again. The
   *   handler then saw the inner request's id, which is on the response already.
   */
  setHeader(c: Context, headers: Headers, firstId: string): void {
    const onResponse = cacheableMethods.has(c.req.method) ? null : headers.get(header)
    if (onResponse !== null && this.#recent.includes(onResponse)) c.set('requestId', onResponse)
    const current = String(c.get('requestId'))
    const id = current === firstId || /^[!-~]+$/.test(current) ? current : firstId
    headers.set(header, id)
    this.#recent[this.#next] = id
    this.#next = (this.#next + 1) % rememberedIds
  }
}
