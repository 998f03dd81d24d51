import type { Context, MiddlewareHandler } from 'hono'
import { runCleanups } from '../../base/cleanup.ts'
import { zoneOffset } from '../../base/time.ts'
import { configOf } from '../../config/context.ts'
import type { BindingSettings } from './settings-types.ts'

export const defaultSettings: BindingSettings = {
  maxMemory: 8 * 1024 * 1024,
  maxUploadSize: 100_000_000,
  maxKeys: 100_000,
  maxDepth: 64,
  maxListLength: 10_000,
  maxFiles: 1000,
  timeZone: 'UTC',
  formats: [],
}

const byConfig = /* @__PURE__ */ new WeakMap<object, BindingSettings>()

/**
 * The settings for a request: those from `binding()`, or else the config's, or else the defaults.
 */
export function settingsOf(c: Context): BindingSettings {
  const chosen: BindingSettings | undefined = c.get('bindingSettings')
  if (chosen) return chosen
  const config = configOf(c)
  if (!config) return defaultSettings
  let settings = byConfig.get(config)
  if (!settings) {
    settings = {
      ...defaultSettings,
      maxMemory: config.size('maxmemory', defaultSettings.maxMemory),
      maxUploadSize: config.size('maxuploadsize', defaultSettings.maxUploadSize),
      timeZone: config.timeZone,
    }
    byConfig.set(config, settings)
  }
  return settings
}

/**
 * Middleware that changes binding's settings for the routes after it. It wins over the config and
 * earlier uses.
 *
 * @example
 * app.use('/import', binding({ maxListLength: 50_000, formats: [yaml()] }))
 */
export function binding(options: Partial<BindingSettings>): MiddlewareHandler {
  // This throws for an unknown zone, at start-up and not on the first request with a time.
  zoneOffset(0, options.timeZone ?? 'UTC')
  const given = Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  )
  const merged = new WeakMap<BindingSettings, BindingSettings>()
  const middleware: MiddlewareHandler = async (c, next) => {
    const outer = settingsOf(c)
    if (!merged.has(outer)) merged.set(outer, { ...outer, ...given })
    c.set('bindingSettings', merged.get(outer))
    try {
      await next()
    } finally {
      await runCleanups(c)
    }
  }
  // The API description reads the formats from here.
  return Object.assign(middleware, { '~formats': options.formats })
}
