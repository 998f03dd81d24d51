// One run of the mail task. It notes in its row that it is sending before it does. A later run that
// finds the note cannot know what came of that, so it sends only if the provider would drop a copy.

import type { Context } from 'hono'
import { SkepError } from '../../base/errors.ts'
import { workerDatabase } from '../../tasks/table/models.ts'
import { replaceInput } from '../../tasks/table/outcomes.ts'
import { FinalFailure } from '../../tasks/worker/final-failure.ts'
import { taskRunOf } from '../../tasks/worker/route.ts'
import { deliver, type MailResult } from '../deliver.ts'
import { type Setup, setupOf } from '../mailer.ts'
import type { MailTransport } from '../transport.ts'
import { inputTextOf, type Progress, progressOf, type Sending, type Waiting } from './stored.ts'

interface MailRun extends Setup {
  readonly signal: AbortSignal
  /** Gives false if the task has been cancelled or taken over. */
  save(progress: Progress): Promise<boolean>
}

/** The share of a provider's period that is relied on, which leaves room for clocks that differ. */
const safeShare = 0.9

function mayRepeat({ name, idempotentFor = 0 }: MailTransport, sending: Sending): boolean {
  if (idempotentFor === 0 || name !== sending.transport) return false
  return Date.now() - sending.since < idempotentFor * 1000 * safeShare
}

/** Fails the task for good, in a state from which a person's retry sends the message. */
function giveUp(error: SkepError, { mail }: Sending | Waiting): FinalFailure {
  return new FinalFailure(error, inputTextOf({ state: 'waiting', mail }))
}

const isRefusal = (error: unknown): error is SkepError =>
  error instanceof SkepError && error.code === 'MAIL_REFUSED'

async function finish(run: MailRun, sending: Sending, result: MailResult): Promise<void> {
  if (result.status === 'unknown') {
    throw mayRepeat(run.transport, sending) ? result.error : giveUp(result.error, sending)
  }
  // The task is done even if this fails, and that is written next.
  await run.save({ state: 'sent' }).catch((error) => {
    run.log.warn('A mail was sent, but its text stays in its task', { error })
  })
}

async function sendFirst(run: MailRun, waiting: Waiting): Promise<void> {
  const { mail } = waiting
  const transport = run.transport.name
  const sending: Sending = { state: 'sending', mail, transport, since: Date.now() }
  if (!(await run.save(sending))) return
  const result = await deliver(mail, run).catch(async (error) => {
    if (isRefusal(error)) throw giveUp(error, waiting)
    await run.save(waiting)
    throw error
  })
  await finish(run, sending, result)
}

/** A failure now says nothing of the earlier try, so the note stays. */
async function sendAgain(run: MailRun, sending: Sending): Promise<void> {
  if (!mayRepeat(run.transport, sending)) {
    const message =
      "An earlier attempt may have sent the message. Look in the provider's log before you retry the task."
    throw giveUp(new SkepError('MAIL_UNKNOWN', message), sending)
  }
  const result = await deliver(sending.mail, run).catch((error) => {
    throw isRefusal(error) ? new FinalFailure(error) : error
  })
  await finish(run, sending, result)
}

export async function sendStored(input: unknown, c: Context): Promise<void> {
  const carried = taskRunOf(c)
  if (!carried) throw new SkepError('MAIL_SETUP', 'Only a worker can run the mail task.')
  const { task } = carried
  const { signal } = carried.controller
  const progress = progressOf(input)
  if (progress.state === 'sent') return
  // Not the request's own `db`: middleware may have put that in a transaction, which can roll back.
  const db = workerDatabase(c.get('db'))
  const run: MailRun = {
    ...setupOf(c.get('mail')),
    signal,
    save: async (next) => (await replaceInput(db, task, inputTextOf(next))) > 0,
  }
  await (progress.state === 'waiting' ? sendFirst(run, progress) : sendAgain(run, progress))
}
