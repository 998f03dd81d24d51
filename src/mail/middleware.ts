import type { Context, MiddlewareHandler } from 'hono'
import { basePath } from 'hono/route'
import { createMark } from '../base/marks.ts'
import { configOf } from '../config/context.ts'
import { logOf } from '../log/context.ts'
import { checkOption } from './checks.ts'
import { Inbox } from './inbox/inbox.ts'
import { serveInbox } from './inbox/serve.ts'
import {
  checkedTransport,
  type Mailer,
  mailerOn,
  type SendingOptions,
  sendingOptionNames,
  settingsOf,
} from './mailer.ts'
import { Outbox } from './outbox.ts'
import type { MailTransport } from './transport.ts'

/** What {@link mail} takes. */
export interface MailOptions extends SendingOptions {
  /** A function is called for each message that is really sent, so dev mode needs no secrets. */
  transport: MailTransport | ((c: Context) => MailTransport)
  /**
   * `true` turns dev mode on in a plain Hono app. A skep app goes by its run mode, and there
   * `false` sends real mail even in dev mode.
   */
  dev?: boolean
}

/** The transport of a `mail` middleware, which a test may replace. */
export const transportMark = /* @__PURE__ */ createMark<Pick<MailOptions, 'transport'>>('mail')

function isDev(c: Context, dev: boolean | undefined): boolean {
  const config = configOf(c)
  return config ? config.dev && dev !== false : dev === true
}

function inboxPath(c: Context): string {
  return `${basePath(c).replace(/\/$/, '')}/.mail`
}

/**
 * Gives each request and task `c.var.mail`. In dev mode nothing is sent, and the messages are shown
 * at `/.mail`.
 *
 * @example
 * app.use(mail({ transport: cloudflareEmail(env.EMAIL), from: 'hello@example.com' }))
 */
export function mail(options: MailOptions): MiddlewareHandler<{ Variables: { mail: Mailer } }> {
  if (typeof options?.transport !== 'function') checkedTransport(options?.transport)
  checkOption.names('mail()', options, [...sendingOptionNames, 'dev'])
  const { dev } = options
  checkOption.flag('dev', dev)
  const settings = settingsOf(options)
  const chosen = { transport: options.transport }
  const inbox = new Inbox()

  function transportFor(c: Context, devPath: string | undefined): MailTransport {
    const { transport } = chosen
    if (transport instanceof Outbox) return transport
    if (devPath === undefined) {
      return typeof transport === 'function' ? checkedTransport(transport(c)) : transport
    }
    const maxBytes = typeof transport === 'function' ? undefined : transport.maxBytes
    return { ...inbox.transport(devPath, logOf(c)), maxBytes }
  }

  const middleware: MiddlewareHandler = async (c, next) => {
    const devPath = isDev(c, dev) ? inboxPath(c) : undefined
    const page = devPath === undefined ? undefined : serveInbox(c, inbox, devPath)
    if (page) return page
    const mailer = mailerOn(() => ({
      ...settings,
      views: settings.views ?? c.get('view'),
      transport: transportFor(c, devPath),
      log: logOf(c),
    }))
    c.set('mail', mailer)
    return next()
  }
  return transportMark.put(middleware, chosen)
}
