// `tasks` leaves this on the app as a mark. Hosts and jobs reach tasks only through it, so an app
// without tasks has none of their code.

import type { Context, ExecutionContext } from 'hono'
import { createMark, type Routed } from '../base/marks.ts'
import type { Servable, WorkerHandlers } from './servable.ts'

/** A worker that runs until it is told to stop. */
export interface RunningTasks {
  /** Starts no more tasks, and resolves when the running ones have ended. */
  drain(): Promise<void>
  /** Aborts the signals of the running tasks. Those that then stop are left for another worker. */
  interrupt(): void
}

export interface TaskHost {
  /** Adds tasks to a Worker's handlers. */
  onWorkers(app: Servable, handlers: WorkerHandlers): WorkerHandlers
  /** Starts a worker in this process. */
  start(app: Servable, context: ExecutionContext): RunningTasks
  /** Whether this instance is the one to run a job for the time at which it fell due. */
  claimJobTime(c: Context, name: string, time: number): Promise<boolean>
}

export const taskHostMark = /* @__PURE__ */ createMark<TaskHost>('tasks')

export function taskHostOf(app: Routed): TaskHost | undefined {
  return app.routes.map(taskHostMark.read).find(Boolean)
}
