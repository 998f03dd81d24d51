// A task or a job goes through the app as a request to a hidden route. Its span is not a request's.

import type { Context } from 'hono'
import { taskRunOf } from '../tasks/worker/route.ts'
import { errorType, failure, succeeded } from './spans.ts'
import type { SpanEnd, SpanStart } from './tracer.ts'

/** Undefined for any request that a client has sent. */
export function backgroundSpan(c: Context): SpanStart | undefined {
  const task = taskRunOf(c)?.task
  if (task) {
    const { name } = task.lease.definition
    const attributes = {
      'skep.task.name': name,
      'skep.task.id': task.id,
      'skep.task.attempt': task.attempts,
      'skep.task.enqueued_by': task.enqueuedBy ?? undefined,
    }
    return { name: `task ${name}`, kind: 'consumer', attributes }
  }
  // `runJob` marks its request with this property, which no client can set.
  if (!('job' in c.req.raw)) return undefined
  const name = c.req.path.split('/').at(-1)
  return { name: `job ${name}`, kind: 'consumer', attributes: { 'skep.job.name': name } }
}

export function backgroundOutcome(c: Context): SpanEnd {
  const attributes = { 'skep.request.id': c.get('requestId') }
  // A task has failed once its signal aborts, even if it then returns.
  const error = taskRunOf(c)?.controller.signal.reason ?? c.error
  if (error) return failure(errorType(error), attributes)
  return c.res.ok ? { ...succeeded, attributes } : failure(String(c.res.status), attributes)
}
