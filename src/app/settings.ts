import type { Host } from '../base/host.ts'
import { createMark, type Routed } from '../base/marks.ts'
import type { Config } from '../config/config.ts'
import { levels, parseLevel } from '../log/levels.ts'
import { createLogger, type Logger, type LoggerOptions } from '../log/logger.ts'
import type { Sink } from '../log/record.ts'
import { jsonSink, objectSink, textSink } from '../log/sinks.ts'

/** What an app was made with. Hosts read it to choose a port and to log outside a request. */
export interface Settings {
  host: Host
  config: Config
  log: Logger
}

export const settingsMark = /* @__PURE__ */ createMark<Settings>('settings')

/** The settings of an app from `createApp`, or undefined for a plain Hono app. */
export function settingsOf(app: Routed): Settings | undefined {
  return app.routes.map(settingsMark.read).find(Boolean)
}

function consoleSink(host: Host, config: Config): Sink {
  const color = host.logFormat === 'text' && !host.env.NO_COLOR
  const sinks = new Map([
    ['json', jsonSink()],
    ['object', objectSink()],
    ['text', textSink({ color })],
  ])
  return config.parse(
    'logformat',
    'json, object or text',
    (text) => sinks.get(text.toLowerCase()),
    sinks.get(host.logFormat),
  )
}

/**
 * The app's logger. What `options` leaves open comes from `loglevel`, `logformat` and `logredact`.
 */
export function appLogger(host: Host, config: Config, options: LoggerOptions = {}): Logger {
  const defaultLevel = config.dev ? 'debug' : 'info'
  return createLogger({
    level:
      options.level ??
      config.parse('loglevel', `one of ${levels.join(', ')}, or 0 to 7`, parseLevel, defaultLevel),
    sinks: options.sinks ?? [consoleSink(host, config)],
    redact: [...(options.redact ?? []), ...config.strings('logredact', [])],
  })
}
