import type { Context, MiddlewareHandler } from 'hono'
import { runCleanups } from '../base/cleanup.ts'
import type { Host } from '../base/host.ts'
import { editHeaders } from '../base/response.ts'
import type { Config } from '../config/config.ts'
import { Logger } from '../log/logger.ts'
import { wrapContextMethods } from './context-methods.ts'
import { addMissingCookies, preparedCookies, rememberCookiesFor304 } from './cookies.ts'
import { readForwarding } from './forwarded.ts'
import { type DefaultHeaders, headerFinisher } from './headers.ts'
import { restorePathParams } from './path-params.ts'
import { forwardedAddress, restorePublicUrl, trustedProxies } from './proxy.ts'
import { forwardedRequestId, RequestIds } from './request-id.ts'
import type { Settings } from './settings.ts'
import type { UrlFor } from './urls.ts'

/** What `createApp` gives every request, as `c.var`. */
export interface AppVariables {
  host: Host
  config: Config
  /** A logger whose every line carries the request's id. */
  log: Logger
  /** Also sent as `X-Request-Id`. */
  requestId: string
  /** The client's IP address, where the host or a trusted proxy tells it. */
  clientAddress: string | undefined
  /** The path of a named route. */
  urlFor: UrlFor
}

/** The Hono environment of an app from `createApp`. */
export interface AppEnv {
  Variables: AppVariables
}

/**
 * The app's outermost middleware. It sets the variables, and when all else has run it completes the
 * response's headers and writes the access log.
 */
export function requestScope(
  { host, config, log }: Settings,
  urlFor: UrlFor,
  defaultHeaders: DefaultHeaders | undefined,
): MiddlewareHandler<AppEnv> {
  const accessLogs = config.bool('accesslogs', true)
  const proxies = trustedProxies(config)
  const finishHeaders = headerFinisher(defaultHeaders)
  const requestIds = new RequestIds()

  function setVariables(c: Context<AppEnv>): void {
    let requestId: string | undefined
    let clientAddress: string | undefined
    if (proxies > 0) {
      const { headers } = c.req.raw
      const forwarding = readForwarding(headers, proxies)
      restorePublicUrl(c, forwarding)
      requestId = forwardedRequestId(headers)
      clientAddress = forwardedAddress(forwarding)
    }
    // The id is read for each line, since middleware may replace it.
    const requestLog = Logger.withLiveFields(log, () => ({ requestId: c.get('requestId') }))
    // In Hono 5 each read of `c.set` makes a new function.
    const { set } = c
    set('host', host)
    set('config', config)
    set('log', requestLog)
    set('requestId', requestId ?? crypto.randomUUID())
    set('clientAddress', clientAddress ?? host.peerAddress(c))
    set('urlFor', urlFor)
  }

  return async (c, next) => {
    const started = accessLogs ? performance.now() : 0
    setVariables(c)
    const headerUse = wrapContextMethods(c)
    const firstId = c.get('requestId')
    const requestLog = c.get('log')
    const address = c.get('clientAddress')
    const { method, path, routeIndex } = c.req
    const isConditional = c.req.raw.headers.has('if-none-match')
    const cookiesBefore304 = isConditional ? rememberCookiesFor304(c) : undefined

    try {
      await next()
    } finally {
      // Hono 4 leaves the index at the handler, and then there is nothing to restore.
      if (c.req.routeIndex === routeIndex) restorePathParams(c)
      const cleaning = runCleanups(c)
      if (cleaning) await cleaning
    }

    // Middleware in `before` gave no response. Hono reports that as an error.
    if (!c.finalized) return

    const response = c.res
    const { status } = response
    if (status !== 101) {
      const stripped = status === 304 && cookiesBefore304 ? cookiesBefore304() : []
      // If this app is mounted in another, that one's middleware may have set a cookie unseen.
      const mayHaveCookies = headerUse.setCookie || routeIndex > 0
      const prepared = mayHaveCookies ? preparedCookies(c, response) : []
      const complete = (headers: Headers): void => {
        addMissingCookies(headers, stripped)
        addMissingCookies(headers, prepared)
        finishHeaders(headers, !config.dev && c.req.url.startsWith('https:'))
        requestIds.setHeader(c, headers, firstId)
      }
      editHeaders(c, complete, response)
    }
    // Hono drops the body of a HEAD response without cancelling it, which would leave its source
    // open.
    if (method === 'HEAD') c.res.body?.cancel().catch(() => {})
    if (accessLogs) {
      const ms = Math.round((performance.now() - started) * 10) / 10
      requestLog.info('Request', { method, path, status, ms, address })
    }
  }
}
