import * as workers from 'cloudflare:workers'
import { worker } from 'skep/cloudflare'
import { enqueueMail, mail, mailTask } from 'skep/mail'
import { cloudflareEmail } from 'skep/mail/cloudflare'
import { d1 } from 'skep/orm/d1'
import { tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { workersTracer } from 'skep/trace/cloudflare'
import { appWith } from '../support/apps.ts'
import { schema, site } from './site.ts'

const driver = d1(workers.env.DB)
const { app } = appWith()
app.post('/tables', async (c) => c.json(Boolean(await freshDatabase(schema, driver))))

site(app, workersTracer(workers.tracing), driver)
app.use(mail({ transport: cloudflareEmail(workers.env.EMAIL), from: 'app@example.com' }))
tasks(app, [mailTask])
const hello = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }
app.post('/mail', async (c) => c.json(await enqueueMail(c.var.mail, c.var.db, hello)))

export default worker(app)
