// Sends the message that a test posts, through the transport that it names.
import { Hono } from 'hono'
import { createLogger } from 'skep/log'
import { createMailer } from 'skep/mail'
import { cloudflareEmail } from 'skep/mail/cloudflare'
import { resend } from 'skep/mail/resend'
import { smtp } from 'skep/mail/smtp'

const log = createLogger({ sinks: [] })

function transportOf(order, env) {
  if (order.smtp) return smtp(order.smtp)
  return order.resend ? resend(order.resend) : cloudflareEmail(env[order.binding])
}

export default new Hono().post('/', async (c) => {
  const order = JSON.parse(await c.req.text(), (_, value) =>
    value?.bytes ? new Uint8Array(value.bytes) : value,
  )
  try {
    const transport = transportOf(order, c.env)
    const mailer = createMailer({ transport, from: 'app@example.com', timeout: order.timeout, log })
    const result = await mailer.send(order.message)
    return c.json({ ...result, error: result.error?.message })
  } catch (error) {
    return c.json({ status: error.code, error: error.message })
  }
})
