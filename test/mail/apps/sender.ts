// A process that enqueues one message and sends it, for a test to kill.
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { enqueueMail, mail, mailTask } from 'skep/mail'
import { smtp } from 'skep/mail/smtp'
import { database } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { runTasks, tasks } from 'skep/tasks'
import { schema } from '../../tasks/suite/world.ts'

const transport = smtp({ host: '127.0.0.1', port: Number(process.env.SMTP_PORT), tls: 'none' })
const message = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }

const app = new Hono()
app.use(database(schema, libsql(createClient({ url: process.env.DATABASE_URL }))))
app.use(mail({ transport, from: 'app@example.com' }))
tasks(app, [mailTask])
app.get('/', async (c) => c.json(await enqueueMail(c.var.mail, c.var.db, message)))

await app.request('/')
await runTasks(app)
