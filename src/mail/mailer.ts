// The centre of mail. A message is checked and rendered once (`compose.ts`), and the result goes to
// a transport within a time limit (`deliver.ts`). `middleware.ts` gives each request a mailer, and
// in dev mode swaps the transport for `inbox/`. `task/` stores the result, and sends it later.

import { SkepError } from '../base/errors.ts'
import { createLogger, type Logger } from '../log/logger.ts'
import type { Duration } from '../stores/options.ts'
import { mailboxOf } from './addresses.ts'
import { checkOption } from './checks.ts'
import { checkSize, compose, type Defaults, type MailViews } from './compose.ts'
import { deliver, type MailResult } from './deliver.ts'
import type { Mail, MailAddress, MailMessage } from './message.ts'
import type { MailTransport } from './transport.ts'

/** What `mail` and `createMailer` both take. */
export interface SendingOptions {
  /** The sender of each message that names none. */
  from?: MailAddress
  /** What renders the views that messages name. In a request, the default is `c.var.view`. */
  views?: MailViews
  /** How long to wait for the provider. The default is 15 seconds. */
  timeout?: Duration
}

/** What {@link createMailer} takes. */
export interface MailerOptions extends SendingOptions {
  transport: MailTransport
  /** Where doubtful outcomes are reported. The default is the console. */
  log?: Logger
}

/** Sends mail. In a request, it is `c.var.mail`. */
export interface Mailer {
  /**
   * Sends a message now. It throws only if nothing was sent. If the provider may have taken the
   * message but did not say so, the result's status is `unknown`.
   *
   * @example
   * await c.var.mail.send({ to: 'ann@example.com', subject: 'Hello', text: 'Welcome!' })
   */
  send(message: MailMessage, options?: { signal?: AbortSignal }): Promise<MailResult>
  /** What it sends with. Not part of the public API. */
  '~setup'(): Setup
}

export interface Settings extends Defaults {
  readonly timeoutMs: number
}

export interface Setup extends Settings {
  readonly transport: MailTransport
  readonly log: Logger
}

export const sendingOptionNames: readonly string[] = ['transport', 'from', 'views', 'timeout']

export function settingsOf({ from, views, timeout = 15 }: SendingOptions): Settings {
  if (views !== undefined && typeof views?.render !== 'function') {
    checkOption.refuse('views', 'a set of templates from createViews', views)
  }
  return {
    from: from === undefined ? undefined : mailboxOf('from', from),
    views,
    timeoutMs: checkOption.milliseconds('timeout', timeout),
  }
}

export function checkedTransport(transport: MailTransport): MailTransport {
  if (typeof transport?.send === 'function' && typeof transport.name === 'string') return transport
  return checkOption.refuse('transport', 'a mail transport, such as smtp({ host })', transport)
}

export function setupOf(mailer: Mailer | undefined): Setup {
  if (typeof mailer?.['~setup'] === 'function') return mailer['~setup']()
  throw new SkepError(
    'MAIL_SETUP',
    'There is no mailer. Add app.use(mail(options)) before tasks(), and give enqueueMail c.var.mail first.',
  )
}

/** The message as the transport will get it. */
export function prepare(message: MailMessage, setup: Setup): Mail {
  const mail = compose(message, setup)
  checkSize(mail, setup.transport.maxBytes)
  return mail
}

/** `getSetup` is called for each message, so that it sees what later middleware has set. */
export function mailerOn(getSetup: () => Setup): Mailer {
  return {
    '~setup': getSetup,
    async send(message, { signal } = {}) {
      const setup = getSetup()
      return deliver(prepare(message, setup), { ...setup, signal })
    },
  }
}

/**
 * A mailer for scripts. It always sends. In an app, use the `mail` middleware.
 *
 * @example
 * const mailer = createMailer({ transport: smtp({ host }), from: 'hello@example.com' })
 */
export function createMailer(options: MailerOptions): Mailer {
  checkOption.names('createMailer()', options, [...sendingOptionNames, 'log'])
  const setup = {
    transport: checkedTransport(options?.transport),
    log: options.log ?? createLogger(),
    ...settingsOf(options),
  }
  return mailerOn(() => setup)
}
