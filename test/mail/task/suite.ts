// It uses node:assert and no test runner, so that Deno can run it too.
import assert from 'node:assert/strict'
import { enqueueMail, mail, mailTask } from 'skep/mail'
import { runTasks, task, taskAdmin } from 'skep/tasks'
import { caseRunner, until } from '../../tasks/suite/world.ts'

const hello = { to: 'ann@example.com', subject: 'Hello', text: 'A secret link 🐝' }
const sent = { status: 'sent' }
const failure = (status) => ({ status, cause: new Error('No') })

/** An app whose transport gives these answers in turn, and then takes everything. */
function mailApp({ instance }, answers = [], { list = [], after, ...traits } = {}) {
  const tries = []
  async function send(message) {
    tries.push(message)
    const answer = answers.shift() ?? sent
    return typeof answer === 'function' ? answer() : answer
  }
  const giveMail = mail({ transport: { name: 'own', send, ...traits }, from: 'app@example.com' })
  const middleware = async (c, next) => {
    await giveMail(c, next)
    after?.(c)
  }
  const app = instance([mailTask, ...list], { middleware })
  app.get('/', async (c) => c.json(await c.env.work(c.var.mail, c.var.db)))
  const inRequest = (work) => app.request('/', {}, { work })
  const enqueue = (changes, when) =>
    inRequest((mailer, db) => enqueueMail(mailer, db, { ...hello, ...changes }, when))
  return { tries, inRequest, enqueue, logs: app.logs, run: () => runTasks(app) }
}

const errorCode = async (db) => (await db.SkepTask.first()).error.split(':')[0]
const retryInAdmin = (db) => taskAdmin.actions.retry(db.SkepTask, { get: () => db })
const day = { idempotentFor: 86_400 }

export const cases = {
  async 'a message is stored with a batch or not at all, and is dropped once sent'(world) {
    const { tries, inRequest, run } = mailApp(world)
    const content = Uint8Array.from({ length: 150_000 }, (_, n) => n)
    const message = { ...hello, attachments: [{ filename: 'a.bin', content }] }
    const join = (mailer, db) =>
      db.batch((b) => [enqueueMail(mailer, b, message), b.Member.insert({ name: 'Ann' })])
    assert.equal((await inRequest(join)).status, 200)
    assert.equal((await inRequest(join)).status, 409)
    assert.equal(tries.length, 0)
    assert.deepEqual(await run(), { done: 1, failed: 0 })
    assert.deepEqual([tries.length, tries[0].text], [1, hello.text])
    assert.deepEqual(tries[0].attachments[0].content, content)
    assert.doesNotMatch((await world.db.SkepTask.withHidden().first()).input, /secret|ann@/)
  },

  async 'a bad or large message is refused before anything is written'(world) {
    const { inRequest } = mailApp(world)
    const response = await inRequest(async (mailer, db) => {
      const bad = { ...hello, to: 'nobody' }
      const attempts = [
        db.batch((b) => [b.Member.insert({ name: 'Ann' }), enqueueMail(mailer, b, bad)]),
        enqueueMail(mailer, db, bad),
        enqueueMail(mailer, db, { ...hello, text: 'a'.repeat(256_000) }),
        enqueueMail(mailer, db, hello, { key: 'a' }),
      ]
      return (await Promise.allSettled(attempts)).map(({ reason }) => reason.code)
    })
    const codes = ['MAIL_INVALID', 'MAIL_INVALID', 'MAIL_TOO_LARGE', 'TASK_OPTION']
    assert.deepEqual(await response.json(), codes)
    assert.deepEqual([await world.states(), await world.db.Member.count()], [[], 0])
  },

  async 'a key makes one task, and a delay holds it'(world) {
    const { tries, enqueue, run } = mailApp(world)
    await enqueue({ key: 'once' }, { delay: '5m' })
    await enqueue({ key: 'once' })
    assert.deepEqual(await run(), { done: 0, failed: 0 })
    world.skip(301)
    await run()
    assert.deepEqual([tries.length, tries[0].key], [1, 'once'])
  },

  async 'an outage is tried again with the same key, and a refusal is not'(world) {
    const { tries, enqueue, run } = mailApp(world, [failure('unavailable'), failure('refused')])
    await enqueue()
    await run()
    assert.deepEqual(await world.states(), [['waiting', 1]])
    world.skip(11)
    await run()
    assert.deepEqual(await world.states(), [['failed', 2]])
    assert.equal(await errorCode(world.db), 'MAIL_REFUSED')
    assert.deepEqual(tries[1], tries[0])
  },

  async "an unknown outcome is sent again only by a person's retry"(world) {
    const { tries, enqueue, run, logs } = mailApp(world, [failure('unknown')])
    await enqueue()
    await run()
    world.skip(86_400)
    await run()
    assert.deepEqual([await world.states(), tries.length], [[['failed', 1]], 1])
    assert.equal(await errorCode(world.db), 'MAIL_UNKNOWN')
    assert.doesNotMatch(JSON.stringify(logs), /secret link|ann@/)
    await retryInAdmin(world.db)
    await run()
    assert.deepEqual([await world.states(), tries.length], [[['done', 1]], 2])
  },

  async 'with an idempotency key, an unknown outcome is tried again'(world) {
    const { tries, enqueue, run } = mailApp(world, [failure('unknown')], day)
    await enqueue()
    await run()
    world.skip(11)
    await run()
    assert.deepEqual(await world.states(), [['done', 2]])
    assert.deepEqual(tries[1], tries[0])
  },

  async 'but not once the provider has forgotten the key, even after an outage'(world) {
    const answers = [failure('unknown'), failure('unavailable')]
    const { tries, enqueue, run } = mailApp(world, answers, day)
    await enqueue()
    for (const hours of [0, 12, 12]) {
      world.skip(hours * 3600)
      await run()
    }
    assert.deepEqual([await world.states(), tries.length], [[['failed', 3]], 2])
    assert.equal(await errorCode(world.db), 'MAIL_UNKNOWN')
  },

  async 'nor through another provider'(world) {
    const first = mailApp(world, [failure('unknown')], day)
    const second = mailApp(world, [], { ...day, name: 'other' })
    await first.enqueue()
    await first.run()
    world.skip(11)
    await second.run()
    assert.deepEqual([await world.states(), second.tries], [[['failed', 2]], []])
  },

  async 'a worker that stops in the middle of sending causes no copy'(world) {
    const { promise, resolve } = Promise.withResolvers()
    const frozen = mailApp(world, [() => promise])
    const other = mailApp(world)
    await frozen.enqueue()
    const running = frozen.run()
    await until(() => frozen.tries.length > 0)
    world.skip(31)
    await other.run()
    resolve(sent)
    await running
    assert.deepEqual([await world.states(), other.tries], [[['failed', 2]], []])
    assert.equal(await errorCode(world.db), 'MAIL_UNKNOWN')
  },

  async 'a failure after sending causes no copy'(world) {
    let hasFailed = false
    function after() {
      if (tries.length === 0 || hasFailed) return
      hasFailed = true
      throw new Error('Middleware failed on the way out')
    }
    const { tries, enqueue, run } = mailApp(world, [], { after })
    await enqueue()
    await run()
    world.skip(11)
    await run()
    assert.deepEqual([await world.states(), tries.length], [[['done', 2]], 1])
  },

  async "an app's own task has c.var.mail, and is not repeated for an unknown outcome"(world) {
    const own = task('own', {}, (_, c, { signal }) => c.var.mail.send(hello, { signal }))
    const answers = [failure('unavailable'), failure('unknown')]
    const { tries, run } = mailApp(world, answers, { list: [own] })
    await own.enqueue(world.db)
    await run()
    world.skip(11)
    await run()
    assert.deepEqual([await world.states(), tries.length], [[['done', 2]], 2])
  },
}

/** Declares every case, on the database of the driver that `open` gives. */
export function mailTaskSuite(test, open) {
  const runCase = caseRunner(open)
  for (const [name, run] of Object.entries(cases)) test(name, () => runCase(run))
}
