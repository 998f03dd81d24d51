import type { ExecutionContext } from 'hono'
import { type Job, jobsOf, sendJob } from '../../src/app/jobs.ts'
import type { Servable } from '../../src/app/servable.ts'
import type { Logger } from '../../src/log/logger.ts'

const minute = 60_000

/**
 * Runs the app's jobs as they fall due, never two runs of one job at once. Gives a function that
 * stops it.
 */
export function startJobTimer(app: Servable, context: ExecutionContext, log: Logger): () => void {
  const jobs = jobsOf(app)
  const running = new Set<string>()
  let timer: ReturnType<typeof setTimeout> | undefined

  function start(job: Job, due: number): void {
    const { name } = job
    if (running.has(name)) {
      log.warn('A job was skipped because its last run has not finished', { job: name })
      return
    }
    running.add(name)
    const run = sendJob(app, job, {}, context, due).catch((error) =>
      log.error('A job failed', { job: name, error }),
    )
    context.waitUntil(run.finally(() => running.delete(name)))
  }

  // A timer can fire a little early. Going by the clock alone would then run the same minute twice.
  function waitAfter(lastDue: number): void {
    const currentMinute = Math.floor(Math.max(lastDue, Date.now()) / minute)
    const due = (currentMinute + 1) * minute
    timer = setTimeout(() => {
      for (const job of jobs) {
        if (job.isDue(new Date(due))) start(job, due)
      }
      waitAfter(due)
    }, due - Date.now())
  }

  if (jobs.length > 0) waitAfter(0)
  return () => clearTimeout(timer)
}
