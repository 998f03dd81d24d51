import { utf8 } from '../../base/bytes.ts'
import { SkepError } from '../../base/errors.ts'
import type { Batch, Database, Plan } from '../../orm/index.ts'
import { sessionOf } from '../../orm/internal.ts'
import { define } from '../../tasks/definition.ts'
import { type EnqueueOptions, enqueue } from '../../tasks/enqueue.ts'
import { maxInputBytes } from '../../tasks/input.ts'
import { check } from '../../tasks/options.ts'
import { withTaskModels } from '../../tasks/table/models.ts'
import type { Task } from '../../tasks/task.ts'
import { type Mailer, prepare, setupOf } from '../mailer.ts'
import type { MailMessage } from '../message.ts'
import { sendStored } from './send.ts'
import { inputOf, inputTextOf, type Waiting } from './stored.ts'

type When = Pick<EnqueueOptions, 'delay' | 'at'>

const name = 'skep.mail'

/**
 * The task that sends what {@link enqueueMail} has stored. It is tried 12 times, over about three
 * hours.
 *
 * @example
 * tasks(app, [mailTask])
 */
export const mailTask: Pick<Task, 'name' | '~definition'> = {
  name,
  '~definition': /* @__PURE__ */ define(name, { attempts: 12 }, sendStored),
}

function checkStorable(waiting: Waiting): void {
  if (utf8(inputTextOf(waiting)).length <= maxInputBytes) return
  throw new SkepError(
    'MAIL_TOO_LARGE',
    `A message in a task is stored in at most ${maxInputBytes} bytes. Keep its files in storage, and send it from a task of your own.`,
  )
}

/**
 * Checks and renders a message now, and has a task send it. In a transaction, it is sent only if
 * that commits.
 *
 * @example
 * await enqueueMail(c.var.mail, c.var.db, { to, subject: 'Hello', text }, { delay: '5m' })
 */
export function enqueueMail(
  mailer: Mailer,
  db: Pick<Database, 'model'>,
  message: MailMessage,
  when?: When,
): Promise<{ id: number }>
/**
 * Stores a message with the other writes of a batch, or not at all.
 *
 * @example
 * await c.var.db.batch((b) => [b.User.insert(user), enqueueMail(c.var.mail, b, welcome)])
 */
export function enqueueMail(
  mailer: Mailer,
  b: Pick<Batch, 'model'>,
  message: MailMessage,
  when?: When,
): Plan<{ id: number }>
export function enqueueMail(
  mailer: Mailer,
  db: unknown,
  message: MailMessage,
  when: When = {},
): unknown {
  const setup = setupOf(mailer)
  function store(): unknown {
    check.names('enqueueMail', when, ['delay', 'at'])
    const waiting: Waiting = { state: 'waiting', mail: prepare(message, setup) }
    checkStorable(waiting)
    return enqueue(mailTask['~definition'], db, inputOf(waiting), { ...when, key: message.key })
  }
  // A batch needs its plan at once. Elsewhere a bad message rejects, as it does in `send`.
  return sessionOf(withTaskModels(db)).planning ? store() : new Promise((done) => done(store()))
}
