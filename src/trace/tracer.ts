// The contract between skep and a tracing system.

/** An attribute that is undefined is left out. */
export type Attributes = Readonly<Record<string, string | number | undefined>>

export interface SpanStart {
  readonly name: string
  /** `server` is a request, `consumer` a task or a job, `client` a query, and `internal` a render. */
  readonly kind: 'server' | 'consumer' | 'client' | 'internal'
  readonly attributes: Attributes
  /** A request's headers, which may name the caller's trace. They are not for recording. */
  readonly headers?: Headers
}

export interface SpanEnd {
  readonly attributes: Attributes
  readonly failed: boolean
}

/** Makes spans in a tracing system. */
export interface Tracer {
  /**
   * Starts a span, and calls `work` at once with that span as the parent of any that start inside.
   * It gives what `work` gives. The span lasts until `work` calls `end`, which it does once.
   */
  span<Result>(start: SpanStart, work: (end: (outcome: SpanEnd) => void) => Result): Result
}
