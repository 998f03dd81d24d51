// A log call below the logger's level returns at once. Any other becomes a record: plain.ts copies
// its fields into JSON data with secrets replaced, and then each sink writes the record its own
// way.

import { messageOf } from '../base/errors.ts'
import { withoutCredentials } from '../base/secrets.ts'
import { type Level, rankOf } from './levels.ts'
import { PlainCopier } from './plain.ts'
import type { Fields, LogRecord, Sink } from './record.ts'
import { jsonSink } from './sinks.ts'

/** What {@link createLogger} takes. */
export interface LoggerOptions {
  /** The lowest level that is written. The default is `info`. */
  level?: Level
  /** Where records go. The default is JSON lines on the console. */
  sinks?: readonly Sink[]
  /** Keys to redact, beside passwords, tokens, cookies and the like. */
  redact?: readonly string[]
}

/** What follows a message: fields, an error (logged as `error`), or text (logged as `detail`). */
type Details = Fields | Error | string

interface SinkState {
  readonly sink: Sink
  readonly rank: number
  /** Whether a failure of this sink has been reported. */
  failed: boolean
}

/** What a logger shares with all its children. */
interface SharedState {
  level: Level
  rank: number
  sinks: readonly SinkState[]
  readonly copier: PlainCopier
  /** The last time written, and its text. Formatting a time costs more than the rest of a line. */
  lastTime: number
  lastTimeText: string
}

/** The same numbers as `rankOf` gives, so that a call below the level costs one comparison. */
const ranks = { trace: 0, debug: 1, info: 2, warn: 3, error: 4, critical: 5 } as const

function sinkStates(sinks: readonly Sink[]): SinkState[] {
  return sinks.map((sink) => ({ sink, rank: rankOf(sink.level ?? 'trace'), failed: false }))
}

function reportOnce(state: SinkState, error: unknown): void {
  if (state.failed) return
  state.failed = true
  const reason = JSON.stringify(messageOf(error))
  console.error(`A log sink failed, and its later failures are not reported: ${reason}`)
}

function deliver(state: SinkState, record: LogRecord): void {
  try {
    const written = state.sink.write(record)
    if (written instanceof Promise) written.catch((error) => reportOnce(state, error))
  } catch (error) {
    reportOnce(state, error)
  }
}

/** A field may not pose as the record's own time, level or message. */
function fieldName(key: string): string {
  const reserved = key === 'time' || key === 'level' || key === 'message' || key === '__proto__'
  return reserved ? `_${key}` : key
}

/** Text, a number, a list, a date or a map has no keys that name its parts, so it is one field. */
function asFields(details: unknown): object {
  if (details instanceof Error) return { error: details }
  if (typeof details !== 'object' || details === null) return { detail: details }
  const isOneValue = Symbol.iterator in details || details instanceof Date || details instanceof URL
  return isOneValue ? { detail: details } : details
}

/**
 * Writes messages with fields, at six levels. No call to it throws.
 *
 * @example
 * c.var.log.info('Order placed', { id: 7 })
 */
export class Logger {
  readonly #shared: SharedState
  /** The fields that every record of this logger has. */
  readonly #ownFields: () => Fields

  constructor(shared: SharedState, ownFields: () => Fields) {
    this.#shared = shared
    this.#ownFields = ownFields
  }

  /** A logger with the level and sinks of `parent`, whose fields are asked for at each record. */
  static withLiveFields(parent: Logger, fields: () => Fields): Logger {
    return new Logger(parent.#shared, () => parent.#copyInto({}, fields()))
  }

  /** The lowest level that is written. A logger and all its children share it. */
  get level(): Level {
    return this.#shared.level
  }

  set level(level: Level) {
    this.#shared.rank = rankOf(level)
    this.#shared.level = level
  }

  /** Where records go. A logger and all its children share them. */
  get sinks(): readonly Sink[] {
    return this.#shared.sinks.map(({ sink }) => sink)
  }

  set sinks(sinks: readonly Sink[]) {
    this.#shared.sinks = sinkStates(sinks)
  }

  /**
   * Whether a level is written, for skipping costly fields.
   *
   * @example
   * if (log.enabled('debug')) log.debug('Cart', { items: describe(cart) })
   */
  enabled(level: Level): boolean {
    return rankOf(level) >= this.#shared.rank
  }

  /**
   * A logger that adds these fields to every record.
   *
   * @example
   * const jobLog = log.child({ job: 'digest' })
   */
  child(fields: Fields): Logger {
    const all = this.#copyInto({ ...this.#ownFields() }, fields)
    return new Logger(this.#shared, () => all)
  }

  /** Logs the finest detail. */
  trace(message: string, fields?: Details): void {
    if (this.#shared.rank <= ranks.trace) this.#write('trace', message, fields)
  }

  /** Logs what helps while developing. */
  debug(message: string, fields?: Details): void {
    if (this.#shared.rank <= ranks.debug) this.#write('debug', message, fields)
  }

  /**
   * Logs the normal course of things.
   *
   * @example
   * log.info('Order placed', { id: 7, total: '19.90' })
   */
  info(message: string, fields?: Details): void {
    if (this.#shared.rank <= ranks.info) this.#write('info', message, fields)
  }

  /**
   * Logs something odd that did not stop the work.
   *
   * @example
   * log.warn('The payment was slow', { ms: 4200 })
   */
  warn(message: string, fields?: Details): void {
    if (this.#shared.rank <= ranks.warn) this.#write('warn', message, fields)
  }

  /**
   * Logs work that failed.
   *
   * @example
   * log.error('The mail was not sent', { error, to: user.id })
   */
  error(message: string, fields?: Details): void {
    if (this.#shared.rank <= ranks.error) this.#write('error', message, fields)
  }

  /** Logs a failure that needs someone now. It does not end the process. */
  critical(message: string, fields?: Details): void {
    this.#write('critical', message, fields)
  }

  #copyInto(target: Record<string, unknown>, details: Details): Record<string, unknown> {
    const fields = asFields(details)
    for (const key of Object.keys(fields)) {
      target[fieldName(key)] = this.#shared.copier.field(fields, key)
    }
    return target
  }

  #timeText(): string {
    const shared = this.#shared
    const now = Date.now()
    if (now !== shared.lastTime) {
      shared.lastTime = now
      shared.lastTimeText = new Date(now).toISOString()
    }
    return shared.lastTimeText
  }

  #write(level: Level, message: string, details: Details | undefined): void {
    const record: LogRecord = { time: this.#timeText(), level, message: '', ...this.#ownFields() }
    try {
      record.message = withoutCredentials(String(message))
      if (details !== undefined && details !== null) this.#copyInto(record, details)
    } catch {
      record.fields = '[unreadable]'
    }
    for (const state of this.#shared.sinks) {
      if (ranks[level] >= state.rank) deliver(state, record)
    }
  }
}

/**
 * Makes a logger. An app has one already, as `c.var.log`.
 *
 * @example
 * const log = createLogger({ level: 'debug', sinks: [textSink()] })
 */
export function createLogger(options: LoggerOptions = {}): Logger {
  const { level = 'info', sinks = [jsonSink()], redact = [] } = options
  const shared: SharedState = {
    level,
    rank: rankOf(level),
    sinks: sinkStates(sinks),
    copier: new PlainCopier(redact),
    lastTime: -1,
    lastTimeText: '',
  }
  return new Logger(shared, () => ({}))
}
