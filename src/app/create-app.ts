import { type Context, type ErrorHandler, Hono, type MiddlewareHandler } from 'hono'
import { runCleanups } from '../base/cleanup.ts'
import type { Host } from '../base/host.ts'
import { editHeaders, replaceResponse } from '../base/response.ts'
import type { Config } from '../config/config.ts'
import { loadConfig } from '../config/load.ts'
import type { Logger, LoggerOptions } from '../log/logger.ts'
import { bodyLimit } from './body-limit.ts'
import { crossOriginCheck } from './cross-origin.ts'
import { errorPages } from './error-responses.ts'
import { type DefaultHeaders, droppedCookies, headerDefaults } from './headers.ts'
import { forwardedAddress, forwardedRequestId, restoreUrl, trustedProxies } from './proxy.ts'
import { appLogger, settingsMark } from './settings.ts'
import { type UrlFor, urlMaker } from './urls.ts'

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
  urlFor: UrlFor
}

/** The Hono environment of an app from `createApp`. */
export interface AppEnv {
  Variables: AppVariables
}

/** What {@link createApp} takes beside its host. */
export interface AppOptions {
  /** The default is the host's `conf/app.conf`. */
  config?: Config
  /** The logger's level, sinks and extra keys to redact. */
  log?: LoggerOptions
  /** Other sites whose pages may post here, beside those in `trustedorigins`. */
  trustedOrigins?: readonly string[]
  /** Headers for every response that does not set them itself. */
  headers?: DefaultHeaders
}

/**
 * A Hono app with config, logging, error pages, safe headers, a body limit and cross-site protection.
 *
 * @example
 * const app = createApp(node()).get('/', (c) => c.text(c.var.config.string('appname')))
 */
export function createApp(host: Host, options: AppOptions = {}): Hono<AppEnv> {
  const app = new Hono<AppEnv>()
  const config = options.config ?? loadConfig(host)
  const rootLog = appLogger(host, config, options.log)
  for (const warning of config.warnings) rootLog.warn(warning)
  const accessLogs = config.bool('accesslogs', true)
  const proxies = trustedProxies(config)
  const checkOrigin = crossOriginCheck([
    ...(options.trustedOrigins ?? []),
    ...config.strings('trustedorigins', []),
  ])
  const limitBody = bodyLimit(config)
  const addDefaults = headerDefaults(options.headers)
  const urlFor = urlMaker(app)

  function begin(c: Context<AppEnv>): AppVariables {
    const request = c.req.raw
    if (proxies > 0) restoreUrl(request, proxies)
    const requestId = (proxies > 0 && forwardedRequestId(request.headers)) || crypto.randomUUID()
    const clientAddress =
      (proxies > 0 && forwardedAddress(request.headers, proxies)) || host.peerAddress(c)
    const variables = {
      host,
      config,
      log: rootLog.child({ requestId }),
      requestId,
      clientAddress,
      urlFor,
    }
    for (const key in variables) {
      c.set(key as keyof AppVariables, variables[key as keyof AppVariables])
    }
    return variables
  }

  const serve: MiddlewareHandler<AppEnv> = async (c, next) => {
    const started = accessLogs ? performance.now() : 0
    const { log, requestId, clientAddress } = begin(c)
    const { method, path } = c.req
    try {
      checkOrigin(c)
      limitBody(c)
      const file = host.staticFile?.(c)
      if (file) {
        c.res = await file
      } else {
        await next()
      }
      if (!c.finalized) throw new Error('A handler gave no response. Return one, or await next().')
    } catch (thrown) {
      // Left to Hono, the error would be answered outside this middleware, with no headers and no log line.
      const onError: ErrorHandler<AppEnv> = Reflect.get(app, 'errorHandler')
      replaceResponse(
        c,
        await onError(thrown instanceof Error ? thrown : new Error(String(thrown)), c),
      )
    }
    const cleaning = runCleanups(c)
    if (cleaning) await cleaning
    const { status } = c.res
    if (status !== 101) {
      const cookies = droppedCookies(c)
      editHeaders(c, (headers) => {
        for (const cookie of cookies) headers.append('set-cookie', cookie)
        headers.set('x-request-id', requestId)
        addDefaults(headers, !config.dev && c.req.url.startsWith('https:'))
      })
    }
    // Hono drops the body of a HEAD response without cancelling it, which would leave its source open.
    if (method === 'HEAD') c.res.body?.cancel().catch(() => {})
    if (accessLogs) {
      const ms = Math.round((performance.now() - started) * 10) / 10
      log.info('Request', { method, path, status, ms, address: clientAddress })
    }
  }

  errorPages(app, {})
  app.use(settingsMark.put(serve, { host, config, log: rootLog }))
  return app
}
