import { SkepError } from '../../src/base/errors.ts'
import type { Attributes, Tracer } from '../../src/trace/tracer.ts'

interface Span {
  setAttributes(attributes: Attributes): unknown
  setStatus(status: { code: 'error' }): unknown
  end(): void
}

/** The part of Workers' `tracing` that is used. */
interface WorkersTracing {
  startActiveSpan<Result>(name: string, work: (span: Span) => Result): Result
}

/**
 * A tracer on Workers' own tracing.
 *
 * @example
 * import * as workers from 'cloudflare:workers'
 * app.use(tracing(workersTracer(workers.tracing)))
 */
export function workersTracer(platform: WorkersTracing): Tracer {
  if (typeof platform?.startActiveSpan !== 'function') {
    const remedy = 'Import it from cloudflare:workers, with a current Wrangler.'
    throw new SkepError('TRACE_SETUP', `workersTracer() takes Workers' tracing. ${remedy}`)
  }
  return {
    span: (start, work) =>
      platform.startActiveSpan(start.name, (span) => {
        span.setAttributes(start.attributes)
        return work(({ attributes, failed }) => {
          span.setAttributes(attributes)
          if (failed) span.setStatus({ code: 'error' })
          span.end()
        })
      }),
  }
}
