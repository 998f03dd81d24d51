// Runs work in a span. Whatever the tracer does, the work runs once and its result is kept.

import { codeOf } from '../base/errors.ts'
import type { Logger } from '../log/logger.ts'
import type { Attributes, SpanEnd, SpanStart, Tracer } from './tracer.ts'

type End = (outcome: SpanEnd) => void

export const succeeded: SpanEnd = { attributes: {}, failed: false }

/** An error's code or class. Its message and stack may quote a value, so they stay in the log. */
export function errorType(error: unknown): string {
  const names = [codeOf(error), error instanceof Error && error.name]
  const isName = (name: unknown): name is string =>
    typeof name === 'string' && /^[A-Z\d]\w{0,63}$/.test(name)
  return names.find(isName) ?? '_OTHER'
}

export function failure(type: string, attributes?: Attributes): SpanEnd {
  return { attributes: { ...attributes, 'error.type': type }, failed: true }
}

export class Spans {
  readonly #tracer: Tracer
  #hasWarned = false

  constructor(tracer: Tracer) {
    this.#tracer = tracer
  }

  /** For work that gives its result at once. */
  run<Result>(log: Logger, start: SpanStart, work: () => Result): Result {
    return this.#open(log, start, (end) => {
      try {
        const result = work()
        end(succeeded)
        return result
      } catch (error) {
        end(failure(errorType(error)))
        throw error
      }
    })
  }

  /** For work that gives a promise. */
  wait<Result>(
    log: Logger,
    start: SpanStart,
    work: () => Promise<Result>,
    outcome: () => SpanEnd = () => succeeded,
  ): Promise<Result> {
    return this.#open(log, start, async (end) => {
      try {
        const result = await work()
        end(outcome())
        return result
      } catch (error) {
        end(failure(errorType(error)))
        throw error
      }
    })
  }

  #open<Result>(log: Logger, start: SpanStart, work: (end: End) => Result): Result {
    let done: { result: Result } | { error: unknown } | undefined
    try {
      this.#tracer.span(start, (end) => {
        try {
          const result = work((outcome) => this.#end(log, end, outcome))
          done = { result }
          return result
        } catch (error) {
          done = { error }
          return undefined
        }
      })
    } catch (error) {
      this.#warn(log, error)
    }
    if (!done) return work(() => {})
    if ('error' in done) throw done.error
    return done.result
  }

  #end(log: Logger, end: End, outcome: SpanEnd): void {
    try {
      end(outcome)
    } catch (error) {
      this.#warn(log, error)
    }
  }

  /** Only once, since a broken tracer fails for every span. */
  #warn(log: Logger, error: unknown): void {
    if (this.#hasWarned) return
    this.#hasWarned = true
    log.warn('The tracer failed, so spans are missing', { error })
  }
}
