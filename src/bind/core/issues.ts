import { HttpError } from '../../base/errors.ts'
import type { BindingSettings } from './settings.ts'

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

/** The 400 for values that did not bind. `errors` has every failure, and is in the problem body too. */
export class BindError extends HttpError {
  override name = 'BindError'
  readonly errors: readonly BindIssue[]

  constructor(errors: readonly BindIssue[]) {
    const named = errors.slice(0, 3).map((error) => `${error.path || error.in}: ${error.message}`)
    super(400, named.join(' ') + (errors.length > 3 ? ' …' : ''), {
      code: 'INVALID_INPUT',
      extensions: { errors },
    })
    this.errors = errors
  }
}

export interface Failure {
  readonly place: Place
  readonly code: string
  readonly message: string
}

/** One act of binding. */
export interface BindRun {
  readonly settings: BindingSettings
  readonly failures: Failure[]
}

/** Where a value is. Its path is only spelled out on failure. */
export interface Place {
  readonly run: BindRun
  readonly source: Source
  readonly key?: string | number
  readonly parent?: Place
}

/** What reading gives in place of a value once the failure has been noted. */
export const failed = /* @__PURE__ */ Symbol()

// A small body of empty rows could otherwise buy a huge answer.
const maxFailures = 1000

export function inside(parent: Place, key: string | number): Place {
  return { run: parent.run, source: parent.source, key, parent }
}

export function fail(place: Place, code: string, message: string): typeof failed {
  if (place.run.failures.length < maxFailures) place.run.failures.push({ place, code, message })
  return failed
}

export function pathOf(place: Place | undefined): (string | number)[] {
  return place?.key === undefined ? [] : [...pathOf(place.parent), place.key]
}

export function issuesOf({ failures }: BindRun): BindIssue[] {
  return failures.map(({ place, code, message }) => ({
    path: pathOf(place).join('.'),
    in: place.source,
    code,
    message,
  }))
}

/** Goes on with a value at once, or when it arrives. Only another library's schema can make binding wait. */
export function after<T, Result>(
  value: T | Promise<T>,
  next: (value: T) => Result,
): Result | Promise<Awaited<Result>> {
  return value instanceof Promise ? (value.then(next) as Promise<Awaited<Result>>) : next(value)
}

export function malformed(message: string, cause?: unknown): HttpError {
  return new HttpError(400, message, { code: 'BODY_MALFORMED', cause })
}

/** Refuses a request whose count of something is past a setting. */
export function checkLimit<Name extends keyof typeof units>(
  count: number,
  limits: Record<Name, number>,
  name: Name,
): void {
  if (count <= limits[name]) return
  const size = units[name] === 'bytes'
  throw new HttpError(
    size ? 413 : 400,
    `The request has more than ${limits[name]} ${units[name]} (${name}).`,
    {
      code: size ? 'BODY_TOO_LARGE' : 'LIMIT_EXCEEDED',
    },
  )
}

const units = {
  maxMemory: 'bytes',
  maxUploadSize: 'bytes',
  maxSize: 'bytes',
  maxKeys: 'keys',
  maxDepth: 'levels of nesting',
  maxFiles: 'files',
}
