// One run of a task. Its lease is its time limit and then a margin, which is used like this:
//
//   claimed ── time limit ──► signal aborts ── ¼ margin ──► given up and recorded ──► lease ends
//
// So a run has been told to stop well before any other worker can take its task.

import type { Context } from 'hono'
import { SkepError } from '../../base/errors.ts'
import type { Logger } from '../../log/logger.ts'
import { readInput } from '../input.ts'
import type { ClaimedTask } from '../table/claim.ts'
import { formatVersion } from '../table/models.ts'
import { type Target, throughApp } from './route.ts'

/** `stopped` tells whether the handler is known to have ended. */
export type Outcome =
  | { readonly kind: 'done' }
  | { readonly kind: 'failed'; readonly error: unknown }
  | { readonly kind: 'interrupted'; readonly stopped: boolean }

/** What every log line about a task carries. */
export function logFields({ lease, id, attempts, enqueuedBy }: ClaimedTask) {
  return {
    task: lease.definition.name,
    taskId: id,
    attempt: attempts,
    enqueuedBy: enqueuedBy ?? undefined,
  }
}

function checkVersion({ version }: ClaimedTask): void {
  if (version === formatVersion) return
  throw new SkepError(
    'TASK_FORMAT',
    `The task is stored in format ${version}, and this release of skep reads ${formatVersion}. Update the worker.`,
  )
}

export class Run {
  readonly outcome: Promise<Outcome>
  readonly #task: ClaimedTask
  readonly #workerLog: Logger
  readonly #controller = new AbortController()
  #settle: (outcome: Outcome) => void = () => {}
  #timer: ReturnType<typeof setTimeout> | undefined
  /** Set once the signal has aborted. Whatever the handler does then, it has not succeeded. */
  #aborted: Outcome | undefined
  #ended = false

  constructor(target: Target, task: ClaimedTask, workerLog: Logger) {
    this.#task = task
    this.#workerLog = workerLog
    this.outcome = new Promise((resolve) => {
      this.#settle = resolve
    })
    const { definition, endsAt } = task.lease
    // A claim that was slow to come back has used some of the lease.
    const limitMs = Math.min(definition.timeoutMs, endsAt - definition.marginMs / 2 - Date.now())
    if (limitMs <= 0) {
      const message = `The database took so long to hand over the task "${definition.name}" that its time was up.`
      this.#end({ kind: 'failed', error: new SkepError('TASK_TIMEOUT', message) })
      return
    }
    this.#timer = setTimeout(() => this.#timeOut(), limitMs)
    const run = { task, controller: this.#controller }
    throughApp(target, definition.name, (c) => this.#callHandler(c), run).then(
      () => this.#handlerEnded({ kind: 'done' }),
      (error) => this.#handlerEnded({ kind: 'failed', error }),
    )
  }

  /** Asks the handler to stop, since the process is about to end. */
  interrupt(): void {
    const reason = new SkepError('TASK_INTERRUPTED', 'The worker is shutting down.')
    this.#abort(reason, { kind: 'interrupted', stopped: false })
  }

  #callHandler(c: Context): unknown {
    const task = this.#task
    const { definition } = task.lease
    const controller = this.#controller
    const appLog: Logger | undefined = c.get('log')
    const log = (appLog ?? this.#workerLog).child(logFields(task))
    c.set('log', log)
    // A plain Hono app has no access log, so it gets no line for each task either.
    if (appLog) log.info('Task started')
    if (this.#aborted) throw controller.signal.reason
    checkVersion(task)
    const input = readInput(definition, task.input)
    return definition.handler(input, c, {
      id: task.id,
      attempt: task.attempts,
      // Node makes the signal when it is first read, which costs more than most of a run's set-up.
      get signal() {
        return controller.signal
      },
    })
  }

  #timeOut(): void {
    const { name, timeoutMs } = this.#task.lease.definition
    const error = new SkepError(
      'TASK_TIMEOUT',
      `The task "${name}" took more than ${timeoutMs / 1000} s. Raise its timeout, or split it.`,
    )
    this.#abort(error, { kind: 'failed', error })
  }

  #abort(reason: SkepError, outcome: Outcome): void {
    if (this.#ended || this.#aborted) return
    this.#aborted = outcome
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.#end(outcome), this.#task.lease.definition.marginMs / 4)
    this.#controller.abort(reason)
  }

  #handlerEnded(outcome: Outcome): void {
    if (this.#aborted?.kind === 'interrupted') {
      this.#end({ kind: 'interrupted', stopped: true })
    } else {
      this.#end(this.#aborted ?? outcome)
    }
  }

  #end(outcome: Outcome): void {
    this.#ended = true
    clearTimeout(this.#timer)
    this.#settle(outcome)
  }
}
