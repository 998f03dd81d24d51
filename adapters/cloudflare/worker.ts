import type { ExecutionContext } from 'hono'
import { jobsOf, runJob, type Servable } from '../../src/app/jobs.ts'
import { SkepError } from '../../src/base/errors.ts'

/** The default export of a Worker. */
export interface WorkerHandlers {
  fetch(request: Request, env: object, context: ExecutionContext): Response | Promise<Response>
  scheduled(event: { cron: string }, env: object, context: ExecutionContext): Promise<void>
}

const normalizeCron = (cron: string): string => cron.trim().toLowerCase().replace(/\s+/g, ' ')

/**
 * Makes an app a Worker. A cron trigger runs the jobs that were declared with the same expression.
 *
 * @example
 * export default worker(createApp(cloudflare()).get('/', (c) => c.text('Hello')))
 */
export function worker(app: Servable): WorkerHandlers {
  return {
    fetch: (request, env, context) => app.fetch(request, env, context),
    async scheduled({ cron }, env, context) {
      const jobs = jobsOf(app).filter((job) => normalizeCron(job.cron) === normalizeCron(cron))
      if (jobs.length === 0) {
        const declared = JSON.stringify(jobsOf(app).map((job) => job.cron))
        throw new SkepError(
          'JOB_UNKNOWN',
          `No job has the schedule "${cron}". Set triggers.crons to ${declared}.`,
        )
      }
      const runs = await Promise.allSettled(jobs.map((job) => runJob(app, job.name, env, context)))
      const failure = runs.find((run) => run.status === 'rejected')
      if (failure) throw failure.reason
    },
  }
}
