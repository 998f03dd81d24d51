import type { Level } from './levels.ts'

/** Named values that go with a message. */
export type Fields = Readonly<Record<string, unknown>>

/** One event, ready to write: redacted, free of cycles, and made only of what JSON holds. */
export interface LogRecord {
  /** ISO 8601, in UTC. */
  time: string
  level: Level
  message: string
  [field: string]: unknown
}

/**
 * Where records go. A sink that throws or rejects is reported once, and stops neither the caller
 * nor other sinks.
 */
export interface Sink {
  /** The lowest level that this sink takes, of those that pass the logger's own. */
  level?: Level
  write(record: Readonly<LogRecord>): unknown
}
