import { readFileSync } from 'node:fs'
import { createClient } from '@libsql/client'
import { createMailer, enqueueMail, mail, mailTask, outbox } from 'skep/mail'
import { libsql } from 'skep/orm/libsql'
import { runTasks } from 'skep/tasks'
import { expect, test } from 'vitest'
import { caseRunner } from '../tasks/suite/world.ts'

// The inputs of mail tasks in format 1. Never regenerate them.
const stored = JSON.parse(readFileSync('test/formats/fixtures/mail-1.json', 'utf8'))

const mailbox = (address, name = '') => ({ name, address })
const message = {
  key: 'receipt/42',
  from: mailbox('app@example.com', 'Skep'),
  to: [mailbox('zoe@example.com', 'Zoë')],
  cc: [mailbox('carl@example.com')],
  bcc: [mailbox('hidden@example.com')],
  replyTo: mailbox('help@example.com'),
  subject: 'Счёт 🐝',
  text: 'One\nTwo',
  html: '<img src="cid:logo">',
  attachments: [
    { filename: 'a.png', content: Uint8Array.of(0, 1, 255), type: 'image/png', contentId: 'logo' },
  ],
  headers: { 'X-Order': '42' },
}

const runCase = caseRunner(() => libsql(createClient({ url: ':memory:' })))
const enqueue = (db) => enqueueMail(createMailer({ transport: outbox() }), db, message)

test('a message is written as in the fixture, before and after it is sent', () =>
  runCase(async ({ db, instance }) => {
    await enqueue(db)
    expect(await db.SkepTask.valuesList('name', 'input')).toEqual([['skep.mail', stored.waiting]])
    await runTasks(instance([mailTask], { middleware: mail({ transport: outbox() }) }))
    expect(await db.SkepTask.valuesFlat('input')).toEqual([stored.sent])
  }))

test.each([
  ['waiting', stored.waiting, { status: 'done' }, [message]],
  ['sending', stored.sending, { error: expect.stringMatching(/^MAIL_UNKNOWN/) }, []],
  ['sent', stored.sent, { status: 'done' }, []],
  [
    'a later format',
    stored.waiting.replace('"version":1', '"version":2'),
    { status: 'waiting', error: expect.stringMatching(/^MAIL_FORMAT/) },
    [],
  ],
])('a stored message is read: %s', (_, input, row, messages) =>
  runCase(async ({ db, instance }) => {
    await db.SkepTask.filter(await enqueue(db)).update({ input })
    const transport = outbox()
    await runTasks(instance([mailTask], { middleware: mail({ transport }) }))
    expect(await db.SkepTask.first()).toMatchObject(row)
    expect(transport.messages).toEqual(messages)
  }),
)
