import { database, defineSchema, f } from 'skep/orm'
import { sessions } from 'skep/session'
import { sqlStore } from 'skep/session/sql'
import { freshDatabase, testClient } from 'skep/testing'
import { views } from 'skep/view'
import { expect } from 'vitest'
import { appWith, memoryHost } from '../support/apps.ts'

const schema = defineSchema({ Note: { id: f.id(), owner: f.int().index(), text: f.string() } })
const users = Array.from({ length: 200 }, (_, index) => index + 1)
const rolledBack = users.filter((user) => user % 3 === 0).map((user) => `new ${user}`)

/**
 * Serves 200 users at once, pausing each at different points. Every third one's write is rolled
 * back.
 */
export async function expectIsolation(driver) {
  const db = await freshDatabase(schema, driver)
  await db.Note.insertMany(users.map((owner) => ({ owner, text: `old ${owner}` })))
  const { app, logs } = appWith()
  app.use(
    database(schema, driver),
    sessions({ store: sqlStore(driver) }),
    views(
      memoryHost({
        'views/page.tpl': '{{.user}}: {{range .notes}}{{.text}},{{end}} {{.count}} {{.leaked}}',
      }),
    ),
  )
  app.get('/login/:user', async (c) =>
    c.json((await c.var.session()).set('user', Number(c.req.param('user'))) ?? null),
  )
  app.get('/notes', async (c) => {
    const user = (await c.var.session()).get('user')
    const pause = (step) => new Promise((resolve) => setTimeout(resolve, (user * step) % 7))
    const log = c.var.log.child({ user })
    c.var.view.share(async () => ({ user: (await c.var.session()).get('user') }))
    await pause(3)

    const note = { owner: user, text: `new ${user}` }
    const expected = { expect: user % 3 === 0 ? 0 : 1 }
    const touch = (on) => on.Note.filter({ text: note.text }).update({ owner: user }, expected)
    const write = driver.begin
      ? c.var.db.transaction((tx) =>
          tx.Note.insert(note)
            .then(() => pause(1))
            .then(() => touch(tx)),
        )
      : c.var.db.batch((b) => [b.Note.insert(note), touch(b)])
    await write.catch((error) => expect(error.code).toBe('GUARD_FAILED'))
    await pause(5)

    const own = c.var.db.Note.filter({ owner: user })
    const uncommitted = c.var.db.Note.filter({ text__in: rolledBack })
    const [notes, count, leaked] = await Promise.all([own.all(), own.count(), uncommitted.count()])
    log.info('Listed', { owners: [...new Set(notes.map(({ owner }) => owner))] })
    return c.var.view('page.tpl', { notes, count, leaked })
  })

  const clients = users.map(() => testClient(app))
  await Promise.all(clients.map((client, index) => client.get(`/login/${users[index]}`)))
  const pages = await Promise.all(clients.map((client) => client.get('/notes')))

  expect(pages.map(({ text }) => text)).toEqual(
    users.map((user) =>
      user % 3 === 0 ? `${user}: old ${user}, 1 0` : `${user}: old ${user},new ${user}, 2 0`,
    ),
  )
  const lines = new Map(
    logs
      .filter(({ message }) => message === 'Listed')
      .map(({ requestId, user, owners }) => [requestId, [user, ...owners]]),
  )
  expect(pages.map(({ headers }) => lines.get(headers.get('x-request-id')))).toEqual(
    users.map((user) => [user, user]),
  )
  expect(logs.filter(({ message, user }) => message === 'Request' && user)).toEqual([])
}
