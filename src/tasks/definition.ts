// A task's options, checked and completed once.

import type { Context } from 'hono'
import type { Schema } from '../base/standard-schema.ts'
import type { Duration } from '../stores/options.ts'
import { check, checkedWait } from './options.ts'

/** How a task is run. A time is in seconds, or is text such as `'5m'`. */
export interface TaskOptions<Input extends Schema = Schema> {
  /** A `t` type or any other Standard Schema. It is checked on enqueueing, and before each run. */
  readonly input?: Input
  /** How many times it is tried in all. The default is 5. */
  readonly attempts?: number
  /**
   * How long to wait after the attempt with this number has failed. The first is 1. The default
   * starts near 10 seconds and doubles, up to an hour.
   */
  readonly backoff?: (attempt: number) => Duration
  /** How long one run may take. Then its signal aborts and it has failed. The default is 20. */
  readonly timeout?: Duration
  /** How many may run at once, across all workers. The default is no limit. */
  readonly concurrency?: number
  /** How long the row of a task that is done stays, and with it its key. The default is a day. */
  readonly keep?: Duration
}

/** One run of a task, as its handler sees it. */
export interface TaskRun {
  /** The same in every attempt, so it suits as an idempotency key. */
  readonly id: number
  /** 1 for the first run. */
  readonly attempt: number
  /** Aborts when the time limit passes, or when a shutdown can wait no longer. */
  readonly signal: AbortSignal
}

export type Handler = (input: unknown, c: Context, run: TaskRun) => unknown

export interface Definition {
  readonly name: string
  readonly input: Schema | undefined
  readonly handler: Handler
  readonly attempts: number
  readonly backoff: (attempt: number) => Duration
  readonly timeoutMs: number
  /** How much longer than the time limit a lease is. The run is stopped and recorded in it. */
  readonly marginMs: number
  readonly concurrency: number | undefined
  readonly keepMs: number
}

export const defaultKeepMs = 86_400_000

const optionNames = ['input', 'attempts', 'backoff', 'timeout', 'concurrency', 'keep']

/** The random part keeps tasks that failed together from coming back together. */
export function defaultBackoff(attempt: number): number {
  return Math.min(10 * 2 ** (attempt - 1), 3600) * (1 - Math.random() / 4)
}

export function define(name: string, options: TaskOptions, handler: Handler): Definition {
  if (typeof name !== 'string' || !/^\w[\w.:-]{0,99}$/.test(name)) {
    check.fail(
      `"${name}" cannot name a task. Use up to 100 letters, digits and _ - . :, starting with a letter or digit.`,
    )
  }
  const subject = `The task "${name}"`
  if (typeof handler !== 'function') {
    check.fail(`${subject} needs a handler. Write task(name, options, handler).`)
  }
  check.names(subject, options, optionNames)
  const { input, attempts = 5, backoff = defaultBackoff, timeout = 20, concurrency, keep } = options
  if (input !== undefined && !input?.['~standard']) {
    check.fail(`${subject}: input must be a schema, such as t.object({ id: t.int() }).`)
  }
  if (typeof backoff !== 'function') {
    check.fail(`${subject}: backoff must be a function, such as (attempt) => 30 * attempt.`)
  }
  if (concurrency !== undefined) check.count(`${subject}: concurrency`, concurrency, 100)
  const timeoutMs = check.milliseconds(`${subject}: timeout`, timeout, { mostDays: 1 })
  return {
    name,
    input,
    handler,
    attempts: check.count(`${subject}: attempts`, attempts, 1_000_000),
    backoff,
    timeoutMs,
    marginMs: Math.min(Math.max(timeoutMs, 1000), 10_000),
    concurrency,
    keepMs: keep === undefined ? defaultKeepMs : checkedWait(`${subject}: keep`, keep),
  }
}
