import { SkepError } from '../../src/base/errors.ts'
import type { Attributes, SpanStart, Tracer } from '../../src/trace/tracer.ts'

interface Span {
  setAttributes(attributes: Attributes): unknown
  setStatus(status: { code: number }): unknown
  end(): void
}

/** The part of `@opentelemetry/api` that is used. */
interface Api<Context> {
  readonly ROOT_CONTEXT: Context
  readonly context: { active(): Context }
  readonly propagation: { extract(context: Context, carrier: Record<string, string>): Context }
  readonly trace: {
    getTracer(name: string): {
      startActiveSpan<Result>(
        name: string,
        options: { kind: number; attributes: Attributes },
        context: Context,
        work: (span: Span) => Result,
      ): Result
    }
  }
}

/** What {@link openTelemetry} takes beside the API. */
export interface OpenTelemetryOptions {
  /**
   * Continues the trace that a request's headers name. It is off by default, since a caller could
   * then choose which of its requests are recorded.
   */
  propagate?: boolean
}

/** The values of OpenTelemetry's `SpanKind` and `SpanStatusCode.ERROR`. */
const kinds = { internal: 0, server: 1, client: 2, consumer: 4 }
const errorStatus = { code: 2 }

/**
 * A tracer on OpenTelemetry. The app sets up the SDK and its exporter.
 *
 * @example
 * import * as api from '@opentelemetry/api'
 * app.use(tracing(openTelemetry(api)))
 */
export function openTelemetry<Context>(
  api: Api<Context>,
  { propagate = false }: OpenTelemetryOptions = {},
): Tracer {
  if (typeof api?.trace?.getTracer !== 'function') {
    const remedy = "Write import * as api from '@opentelemetry/api'."
    throw new SkepError('TRACE_SETUP', `openTelemetry() takes the whole API. ${remedy}`)
  }
  const tracer = api.trace.getTracer('skep')

  function parentOf({ kind, headers }: SpanStart): Context {
    // A worker inherits the context of whichever request woke it, which is not the task's own.
    if (kind === 'consumer') return api.ROOT_CONTEXT
    const active = api.context.active()
    if (!propagate || !headers) return active
    return api.propagation.extract(active, Object.fromEntries(headers))
  }

  return {
    span(start, work) {
      const options = { kind: kinds[start.kind], attributes: start.attributes }
      return tracer.startActiveSpan(start.name, options, parentOf(start), (span) =>
        work(({ attributes, failed }) => {
          span.setAttributes(attributes)
          if (failed) span.setStatus(errorStatus)
          span.end()
        }),
      )
    },
  }
}
