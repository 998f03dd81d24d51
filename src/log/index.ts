export type { Level } from './levels.ts'
export { createLogger, type Logger, type LoggerOptions } from './logger.ts'
export type { Fields, LogRecord, Sink } from './record.ts'
export { jsonSink, type LineSinkOptions, objectSink, type SinkOptions, textSink } from './sinks.ts'
