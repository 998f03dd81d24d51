import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { enqueueMail, mail, mailTask } from 'skep/mail'
import { resend } from 'skep/mail/resend'
import { smtp } from 'skep/mail/smtp'
import { runTasks } from 'skep/tasks'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { drivers } from '../../databases/apps/drivers.ts'
import { urlOf, useBackends } from '../../databases/backends.ts'
import { launch } from '../../support/runtimes.ts'
import { findMysql } from '../../support/servers.ts'
import { caseRunner } from '../../tasks/suite/world.ts'
import { startResend } from '../resend-server.ts'
import { startSmtp } from '../smtp-server.ts'
import { cases, mailTaskSuite } from './suite.ts'

const backends = useBackends()
const from = 'app@example.com'

for (const [name, start] of Object.entries(backends)) {
  describe.skipIf(!start)(name, () => {
    let server
    let driver
    afterAll(async () => {
      if (name === 'postgres' || name === 'mysql') await driver?.open().end()
      await server?.stop()
    })
    mailTaskSuite(test, async () => {
      if (name === 'mysql' && process.env.MYSQL_URL) server = await findMysql()()
      driver = drivers[name](urlOf(server ?? (await start())))
      return driver
    })
  })
}

test('the suite passes on Deno', async () => {
  const deno = launch('deno', 'test/mail/apps/task-suite.ts')
  expect([await deno.exited, deno.output()]).toEqual([0, `${Object.keys(cases).join('\n')}\n`])
})

test('a process that is killed after the server took the body causes no copy', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'skep-mail-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  const url = `file:${join(folder, 'app.db')}`
  const server = await startSmtp({ disabledCommands: ['STARTTLS'] })
  server.fault = 'silent'
  await caseRunner(() => drivers.libsql(url))(async ({ db, instance, skip }) => {
    const env = { DATABASE_URL: url, SMTP_PORT: `${server.port}` }
    const sender = launch('node', 'test/mail/apps/sender.ts', env)
    await vi.waitFor(() => expect(server.received).toHaveLength(1), 60_000).finally(sender.stop)
    server.fault = undefined
    skip(31)
    const transport = smtp({ host: '127.0.0.1', port: server.port, tls: 'none' })
    await runTasks(instance([mailTask], { middleware: mail({ transport, from }) }))
    expect(await db.SkepTask.all()).toMatchObject([
      { status: 'failed', attempts: 2, error: expect.stringMatching(/^MAIL_UNKNOWN/) },
    ])
    expect(server.received).toHaveLength(1)
  })
})

test("when Resend's answer is lost, the task repeats the same request under one key", async () => {
  const server = await startResend()
  const transport = resend({ url: server.url, apiKey: 're_secret' })
  await caseRunner(() => drivers.libsql(':memory:'))(async ({ instance, states, skip }) => {
    const app = instance([mailTask], { middleware: mail({ transport, from }) })
    const message = { to: 'ann@example.com', subject: 'Hi', text: 'Hi', headers: { 'X-A': 'b' } }
    app.get('/', async (c) => c.json(await enqueueMail(c.var.mail, c.var.db, message)))
    await app.request('/')
    server.fault = 'drop'
    await runTasks(app)
    server.fault = undefined
    skip(11)
    await runTasks(app)
    expect([await states(), server.requests.length, server.sent.size]).toEqual([
      [['done', 2]],
      2,
      1,
    ])
  })
})
