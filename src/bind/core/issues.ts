import type { Context } from 'hono'
import { HttpError } from '../../base/errors.ts'
import { translateMessage } from '../../base/translator.ts'
import type { BindingSettings } from './settings-types.ts'

/** The part of a request that a value came from. */
export type Source = 'path' | 'query' | 'form' | 'header' | 'cookie' | 'body'

/** One value that did not bind. */
export interface BindIssue {
  /** Dotted names as the client sent them, such as `items.0.qty`. Empty for the body as a whole. */
  path: string
  in: Source
  code: string
  /** A sentence fit to show beside a form field. */
  message: string
}

/**
 * The 400 for values that did not bind. `errors` has every failure, and is in the problem body too.
 */
export class BindError extends HttpError {
  override name = 'BindError'
  readonly errors: readonly BindIssue[]

  constructor(errors: readonly BindIssue[]) {
    const sentences = errors
      .slice(0, 3)
      .map((error) => `${error.path || error.in}: ${error.message}`)
    if (errors.length > 3) sentences.push('…')
    super(400, sentences.join(' '), { code: 'INVALID_INPUT', extensions: { errors } })
    this.errors = errors
  }
}

export interface Failure {
  readonly place: Place
  readonly code: string
  readonly message: string
}

/** The state of one call of `bind`, a getter or a route's parameters. */
export interface BindRun {
  readonly settings: BindingSettings
  readonly failures: Failure[]
  /** The values read so far from JSON text in a form or query. All fields share one `maxKeys`. */
  jsonKeys: number
  /**
   * The digits written out so far for decimals such as `1e999`, which count against `maxMemory`.
   */
  expandedDigits: number
  /** The values so far that a third-party schema is sure to refuse. */
  mismatches: number
}

export function newRun(settings: BindingSettings): BindRun {
  return { settings, failures: [], jsonKeys: 0, expandedDigits: 0, mismatches: 0 }
}

/** Where a value is in the request. Its path is only worked out if it fails. */
export interface Place {
  readonly run: BindRun
  readonly source: Source
  readonly key?: string | number
  readonly parent?: Place
}

/** What a reader returns in place of a value, once it has recorded the failure in the run. */
export const failed = /* @__PURE__ */ Symbol()

// These two keep the answer small. A short body of empty rows could otherwise cause a huge one, and
// so could a very long key, which every failure below it repeats.
const maxFailures = 1000
const maxQuotedLength = 256

function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text
}

export function inside(parent: Place, key: string | number): Place {
  return { run: parent.run, source: parent.source, key, parent }
}

/** Whether the run has all the failures that it can report, so that reading on is wasted. */
export function isFull(run: BindRun): boolean {
  return run.failures.length >= maxFailures
}

/** Records a failure. Return the result to the caller in place of a value. */
export function fail(place: Place, code: string, message: string): typeof failed {
  if (!isFull(place.run)) place.run.failures.push({ place, code, message })
  return failed
}

export function pathOf(place: Place | undefined): (string | number)[] {
  return place?.key === undefined ? [] : [...pathOf(place.parent), place.key]
}

/** A path as errors and forms show it: `items.0.qty`. */
export function dottedPath(place: Place): string {
  return pathOf(place)
    .map((key) => shorten(`${key}`, maxQuotedLength))
    .join('.')
}

/** A run's failures, in the request's language. */
export function issuesOf(c: Context, { failures }: BindRun): BindIssue[] {
  return failures.map(({ place, code, message }) => ({
    path: dottedPath(place),
    in: place.source,
    code,
    message: translateMessage(c, message),
  }))
}

/**
 * Like `then`, but a value that is no promise is handled at once. Binding stays synchronous unless
 * a third-party schema is asynchronous.
 */
export function after<T, Result>(
  value: T | Promise<T>,
  next: (value: T) => Result,
): Result | Promise<Awaited<Result>> {
  return value instanceof Promise ? (value.then(next) as Promise<Awaited<Result>>) : next(value)
}

/**
 * The 400 for a body that cannot be parsed. A parser's message may quote any amount of it, so it is
 * cut.
 */
export function malformed(message: string, cause?: unknown): HttpError {
  return new HttpError(400, shorten(message, maxQuotedLength), { code: 'BODY_MALFORMED', cause })
}
