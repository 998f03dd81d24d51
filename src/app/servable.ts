import type { ExecutionContext } from 'hono'
import type { Routed } from '../base/marks.ts'

/** Any Hono app, as a host serves it. */
export interface Servable extends Routed {
  fetch(request: Request, env?: object, context?: ExecutionContext): Response | Promise<Response>
}

/** The default export of a Worker. */
export interface WorkerHandlers {
  fetch(request: Request, env: object, context: ExecutionContext): Response | Promise<Response>
  scheduled(
    event: { cron: string; scheduledTime?: number },
    env: object,
    context: ExecutionContext,
  ): Promise<void>
  /** Is there if the app has tasks. Any message makes it run those that are due. */
  queue?(batch: unknown, env: object, context: ExecutionContext): Promise<void>
}
