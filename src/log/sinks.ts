import { jsonLine, textLine } from './formats.ts'
import type { Level } from './levels.ts'
import type { Sink } from './record.ts'

/** The options that every built-in sink takes. */
export interface SinkOptions {
  /** The lowest level that the sink takes. */
  level?: Level
}

/** The options of a sink that writes lines. */
export interface LineSinkOptions extends SinkOptions {
  /** Takes each line, without a line ending. The default is `console.log`. */
  write?: (line: string) => unknown
}

const print = (line: string): void => console.log(line)

/**
 * Writes one line of JSON for each record.
 *
 * @example
 * createLogger({ sinks: [jsonSink({ level: 'error', write: (line) => console.error(line) })] })
 */
export function jsonSink({ level, write = print }: LineSinkOptions = {}): Sink {
  return { level, write: (record) => write(jsonLine(record)) }
}

/** Writes text for a terminal, such as `2026-01-02T03:04:05.678Z [I] Saved id=7`. */
export function textSink({
  level,
  write = print,
  color = false,
}: LineSinkOptions & { color?: boolean } = {}): Sink {
  return { level, write: (record) => write(textLine(record, color)) }
}

const consoleMethods = {
  trace: 'debug',
  debug: 'debug',
  info: 'info',
  warn: 'warn',
  error: 'error',
  critical: 'error',
} as const

/** Hands each record to `console` as an object, whose fields Workers Logs indexes. */
export function objectSink({ level }: SinkOptions = {}): Sink {
  return { level, write: (record) => console[consoleMethods[record.level]](record) }
}
