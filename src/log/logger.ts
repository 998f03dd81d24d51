import { messageOf } from '../base/errors.ts'
import { withoutCredentials } from '../base/secrets.ts'
import { type Level, levels, rankOf } from './levels.ts'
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

interface Outlet {
  sink: Sink
  rank: number
  failed: boolean
}

/** What a logger and all its children have in common. */
interface Family {
  rank: number
  outlets: readonly Outlet[]
  copier: PlainCopier
  /** The last time written, kept because formatting it costs more than the rest of a line. */
  clock: { now: number; text: string }
}

function outletsFor(sinks: readonly Sink[]): Outlet[] {
  return sinks.map((sink) => ({ sink, rank: rankOf(sink.level ?? 'trace'), failed: false }))
}

function reportOnce(outlet: Outlet, error: unknown): void {
  if (outlet.failed) return
  outlet.failed = true
  console.error(
    `A log sink failed, and its later failures are not reported: ${JSON.stringify(messageOf(error))}`,
  )
}

function deliver(outlet: Outlet, record: LogRecord): void {
  try {
    const written = outlet.sink.write(record)
    if (written instanceof Promise) written.catch((error) => reportOnce(outlet, error))
  } catch (error) {
    reportOnce(outlet, error)
  }
}

/** A field may not pose as the record's own time, level or message. */
function fieldName(key: string): string {
  return key === 'time' || key === 'level' || key === 'message' || key === '__proto__'
    ? `_${key}`
    : key
}

/** Writes messages with fields, at six levels. No call to it throws. */
export class Logger {
  readonly #family: Family
  readonly #fields: Fields

  constructor(family: Family, fields: Fields) {
    this.#family = family
    this.#fields = fields
  }

  /** The lowest level that is written. A logger and all its children share it. */
  get level(): Level {
    return levels[this.#family.rank] ?? 'info'
  }

  set level(level: Level) {
    this.#family.rank = rankOf(level)
  }

  /** Where records go. A logger and all its children share them. */
  get sinks(): readonly Sink[] {
    return this.#family.outlets.map(({ sink }) => sink)
  }

  set sinks(sinks: readonly Sink[]) {
    this.#family.outlets = outletsFor(sinks)
  }

  /** Whether a level is written, for skipping costly fields. */
  enabled(level: Level): boolean {
    return rankOf(level) >= this.#family.rank
  }

  /** A logger that adds these fields to every record. */
  child(fields: Fields): Logger {
    return new Logger(this.#family, this.#copyInto({ ...this.#fields }, fields))
  }

  /** The finest detail. */
  trace(message: string, fields?: Fields | Error): void {
    if (this.#family.rank <= 0) this.#write(0, 'trace', message, fields)
  }

  /** What helps while developing. */
  debug(message: string, fields?: Fields | Error): void {
    if (this.#family.rank <= 1) this.#write(1, 'debug', message, fields)
  }

  /** The normal course of things. */
  info(message: string, fields?: Fields | Error): void {
    if (this.#family.rank <= 2) this.#write(2, 'info', message, fields)
  }

  /** Something odd that did not stop the work. */
  warn(message: string, fields?: Fields | Error): void {
    if (this.#family.rank <= 3) this.#write(3, 'warn', message, fields)
  }

  /** Work that failed. */
  error(message: string, fields?: Fields | Error): void {
    if (this.#family.rank <= 4) this.#write(4, 'error', message, fields)
  }

  /** A failure that needs someone now. It does not end the process. */
  critical(message: string, fields?: Fields | Error): void {
    this.#write(5, 'critical', message, fields)
  }

  #copyInto(target: Record<string, unknown>, fields: Fields): Record<string, unknown> {
    for (const key of Object.keys(fields)) {
      target[fieldName(key)] = this.#family.copier.field(fields, key)
    }
    return target
  }

  #write(rank: number, level: Level, message: string, fields: Fields | Error | undefined): void {
    const { clock, outlets } = this.#family
    const now = Date.now()
    if (now !== clock.now) Object.assign(clock, { now, text: new Date(now).toISOString() })
    const record: LogRecord = { time: clock.text, level, message: '', ...this.#fields }
    try {
      record.message = withoutCredentials(String(message))
      if (fields) this.#copyInto(record, fields instanceof Error ? { error: fields } : fields)
    } catch {
      record.fields = '[unreadable]'
    }
    for (const outlet of outlets) if (rank >= outlet.rank) deliver(outlet, record)
  }
}

/** Makes a logger. An app has one already, as `c.var.log`. */
export function createLogger({
  level = 'info',
  sinks = [jsonSink()],
  redact = [],
}: LoggerOptions = {}): Logger {
  const outlets = outletsFor(sinks)
  return new Logger(
    { rank: rankOf(level), outlets, copier: new PlainCopier(redact), clock: { now: -1, text: '' } },
    {},
  )
}
