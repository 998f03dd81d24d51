import { HTTPException } from 'hono/http-exception'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { withEncodedLocation } from './location.ts'
import { statusTitle } from './status.ts'

/**
 * The base of every error that skep raises. Match on `code`, which is stable; the message is for
 * people.
 */
export class SkepError extends Error {
  override name = 'SkepError'
  readonly code: string

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }

  // An HttpError has to extend Hono's HTTPException. This makes it an `instanceof SkepError` too.
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this === SkepError && value instanceof HttpError) return true
    return Function.prototype[Symbol.hasInstance].call(this, value)
  }
}

/** The body of an `application/problem+json` response (RFC 9457). */
export interface Problem {
  title: string
  status: number
  code: string
  detail?: string
  [extension: string]: unknown
}

/** A problem as JSON. A bigint among its extensions, such as a 64-bit id, is written as text. */
export function problemJson(problem: Problem): string {
  return JSON.stringify(problem, (_, value) => (typeof value === 'bigint' ? `${value}` : value))
}

/** How an {@link HttpError} is named and what it tells the client. */
export interface HttpErrorOptions {
  /** A stable name for the fault. The default comes from the status, such as `NOT_FOUND`. */
  code?: string
  cause?: unknown
  /** Whether the client may read the message. The default is true below status 500. */
  expose?: boolean
  /** Headers for the response, such as `Retry-After`. */
  headers?: Record<string, string>
  /** More members for the problem body. The client always sees them. */
  extensions?: Record<string, unknown>
}

/**
 * An error that answers the request with a status. It is both a `SkepError` and a Hono
 * `HTTPException`.
 *
 * @example
 * throw new HttpError(403, 'Only its author can edit a post.')
 */
export class HttpError extends HTTPException {
  override name = 'HttpError'
  readonly code: string
  readonly headers: Readonly<Record<string, string>>
  /** What the client is told. */
  readonly problem: Problem

  constructor(status: ContentfulStatusCode, message?: string, options: HttpErrorOptions = {}) {
    const title = statusTitle(status)
    super(status, { message: message ?? title, cause: options.cause })
    this.code = options.code ?? title.toUpperCase().replaceAll(' ', '_')
    this.headers = withEncodedLocation(options.headers ?? {})
    const exposed = message !== undefined && (options.expose ?? status < 500)
    this.problem = {
      title,
      status,
      code: this.code,
      ...(exposed && { detail: message }),
      ...options.extensions,
    }
  }

  override getResponse(): Response {
    const headers = { ...this.headers, 'content-type': 'application/problem+json' }
    return new Response(problemJson(this.problem), { status: this.status, headers })
  }
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown)
}

/** The `code` of anything that was thrown, such as Node's `ENOENT`, if it has one. */
export function codeOf(thrown: unknown): unknown {
  return typeof thrown === 'object' && thrown !== null && 'code' in thrown ? thrown.code : undefined
}
