import { jobsOf, sendJob } from '../../src/app/jobs.ts'
import type { Servable, WorkerHandlers } from '../../src/app/servable.ts'
import { taskHostOf } from '../../src/app/task-host.ts'
import { SkepError } from '../../src/base/errors.ts'

const normalizeCron = (cron: string): string => cron.trim().toLowerCase().replace(/\s+/g, ' ')

/**
 * Makes an app a Worker. A cron trigger runs the jobs that were declared with the same expression,
 * and the tasks that are due.
 *
 * @example
 * export default worker(createApp(cloudflare()).get('/', (c) => c.text('Hello')))
 */
export function worker(app: Servable): WorkerHandlers {
  const handlers: WorkerHandlers = {
    fetch: (request, env, context) => app.fetch(request, env, context),
    async scheduled({ cron, scheduledTime }, env, context) {
      const jobs = jobsOf(app).filter((job) => normalizeCron(job.cron) === normalizeCron(cron))
      if (jobs.length === 0) {
        const declared = JSON.stringify(jobsOf(app).map((job) => job.cron))
        throw new SkepError(
          'JOB_UNKNOWN',
          `No job has the schedule "${cron}". Set triggers.crons to ${declared}.`,
        )
      }
      const runs = await Promise.allSettled(
        jobs.map((job) => sendJob(app, job, env, context, scheduledTime)),
      )
      const failure = runs.find((run) => run.status === 'rejected')
      if (failure) throw failure.reason
    },
  }
  return taskHostOf(app)?.onWorkers(app, handlers) ?? handlers
}
