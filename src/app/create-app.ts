// An app is a Hono app with two middleware already on it. A request passes, in this order:
//
//   requestScope   sets `c.var`; on the way back it adds headers and writes the access log
//   `before`       the middleware that the app wants around static files and refusals
//   guard          the cross-site check, the body limit and static files
//   the app's own middleware and routes
//
// Hono hands whatever these throw to the handler in error-responses.ts.

import { Hono, type MiddlewareHandler } from 'hono'
import type { Host } from '../base/host.ts'
import type { Config } from '../config/config.ts'
import { loadConfig } from '../config/load.ts'
import type { LoggerOptions } from '../log/logger.ts'
import { checkTimeZone, ignoredKeyWarnings, timeZoneWarnings } from './config-checks.ts'
import { errorPages } from './error-responses.ts'
import { guard } from './guard.ts'
import type { DefaultHeaders } from './headers.ts'
import { type AppEnv, requestScope } from './request-scope.ts'
import { appLogger, settingsMark } from './settings.ts'
import { urlMaker } from './urls.ts'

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
  /**
   * Middleware that also covers static files and the app's own refusals, which `app.use` does not.
   * It runs before the cross-site check, so it must not change anything.
   *
   * @example
   * createApp(host, { before: [compress(), cors({ origin: 'https://app.example.com' })] })
   */
  before?: readonly MiddlewareHandler[]
}

/**
 * A Hono app with config, logging, error pages, safe headers, a body limit and cross-site
 * protection.
 *
 * @example
 * const app = createApp(node()).get('/', (c) => c.text(c.var.config.string('appname')))
 */
export function createApp(host: Host, options: AppOptions = {}): Hono<AppEnv> {
  const config = options.config ?? loadConfig(host)
  const log = appLogger(host, config, options.log)
  checkTimeZone(config)
  const warnings = [...config.warnings, ...timeZoneWarnings(config), ...ignoredKeyWarnings(config)]
  for (const warning of warnings) log.warn(warning)
  const trustedOrigins = [
    ...(options.trustedOrigins ?? []),
    ...config.strings('trustedorigins', []),
  ]
  const settings = { host, config, log }

  const app = new Hono<AppEnv>()
  errorPages(app, {})
  app.use(settingsMark.put(requestScope(settings, urlMaker(app), options.headers), settings))
  for (const middleware of options.before ?? []) app.use(middleware)
  app.use(guard(host, config, trustedOrigins))
  return app
}
