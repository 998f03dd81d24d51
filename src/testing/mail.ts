import { SkepError } from '../base/errors.ts'
import type { Routed } from '../base/marks.ts'
import type { Mail } from '../mail/message.ts'
import { transportMark } from '../mail/middleware.ts'
import { outbox } from '../mail/outbox.ts'

/**
 * Replaces an app's mail transport with an outbox, and gives its list of messages.
 *
 * @example
 * const sent = captureMail(app)
 * await app.request('/invite', { method: 'POST' })
 * sent.at(-1)?.subject // 'Join us'
 */
export function captureMail(app: Routed): Mail[] {
  const marks = app.routes.flatMap((route) => transportMark.read(route) ?? [])
  if (marks.length === 0) {
    throw new SkepError('TEST_APP', 'This app has no mail to capture. Add app.use(mail(options)).')
  }
  const transport = outbox()
  for (const mark of marks) mark.transport = transport
  return transport.messages
}
