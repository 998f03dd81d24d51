// The middleware makes the request's span, and leaves hooks on the request (`TraceHooks`). The ORM
// and views call those if they are there, so an app without tracing has none of this code.

import type { MiddlewareHandler } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { TraceHooks } from '../base/trace-hooks.ts'
import { logOf } from '../log/context.ts'
import type { Logger } from '../log/logger.ts'
import { isTaskRequest } from '../tasks/worker/route.ts'
import { backgroundOutcome, backgroundSpan } from './background.ts'
import { querySpan } from './queries.ts'
import { requestOutcome, requestSpan } from './requests.ts'
import { Spans } from './spans.ts'
import type { SpanStart, Tracer } from './tracer.ts'

function renderSpan(name: string): SpanStart {
  return { name: `render ${name}`, kind: 'internal', attributes: { 'skep.view.name': name } }
}

function hooksOn(spans: Spans, log: Logger): TraceHooks {
  return {
    queries: (dialect, send) => (statements) =>
      spans.wait(log, querySpan(dialect, statements), () => send(statements)),
    render: (name, render) => spans.run(log, renderSpan(name), render),
  }
}

/**
 * Makes spans for requests, queries, renders, tasks and jobs. Add it before `database`.
 *
 * @example
 * app.use(tracing(openTelemetry(api)))
 */
export function tracing(tracer: Tracer): MiddlewareHandler {
  if (typeof tracer?.span !== 'function') {
    const remedy = 'Give it openTelemetry(api) or workersTracer(tracing).'
    throw new SkepError('TRACE_SETUP', `tracing() needs a tracer. ${remedy}`)
  }
  const spans = new Spans(tracer)
  let hasWarned = false
  return (c, next) => {
    const log = logOf(c)
    if (c.get('db') && !hasWarned) {
      hasWarned = true
      log.warn('Queries have no spans. Add tracing() before database()')
    }
    c.set('traceHooks', hooksOn(spans, log))
    const background = backgroundSpan(c)
    if (background) return spans.wait(log, background, next, () => backgroundOutcome(c))
    // A worker also passes through the app with no task, only to get the database.
    if (isTaskRequest(c)) return next()
    return spans.wait(log, requestSpan(c), next, () => requestOutcome(c))
  }
}
