import { testClient } from 'skep/testing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { fresh } from '../orm/conformance/world.ts'
import { bundleWorker, startServer, startWorker } from '../support/runtimes.ts'
import { drivers } from './apps/drivers.ts'
import { sample, schema } from './apps/specimen.ts'
import { urlOf, useBackends } from './backends.ts'

const apps = 'test/databases/apps'

let bundle
afterAll(() => bundle?.remove())

async function visit(url, name) {
  const client = testClient(url, { headers: { accept: 'text/html' } })
  await (await client.get('/signup')).submit('Sign up', { name, password: 'correct horse' })
  const title = `ÉTÉ 100% ${name}`
  const post = await (await client.get('/posts/new')).submit('Save', {
    title,
    body: "It's \\",
    tags: 'sun, sea',
  })
  expect((await post.submit('Post comment', { body: 'Hi' })).text).toContain(
    'Your comment is posted',
  )
  const edited = await (await client.get(`${post.path}/edit`)).submit('Save', { tags: 'sea, sand' })
  expect(
    (await client.get(`/api/posts?tag=sand&q=${encodeURIComponent(title.toLowerCase())}`)).json()
      .rows,
  ).toMatchObject([
    {
      title,
      body: "It's \\",
      author: { name },
      tags: [{ name: 'sand' }, { name: 'sea' }],
      commentCount: 1,
    },
  ])
  await edited.submit('Delete it and its comments')
  expect((await client.get(post.path)).status).toBe(404)
  const twin = await (await testClient(url).get('/signup')).submit('Sign up', {
    name: name.toUpperCase(),
    password: 'correct horse',
  })
  expect(twin.text).toContain('That name is taken')
}

/**
 * Hyperdrive needs a password. The Worker's own user also tells its connections from the test's.
 */
const hyperdrive = {
  postgres: {
    user: (db) => db.sql`CREATE USER worker SUPERUSER PASSWORD 'secret'`.execute(),
    open: (db) =>
      db.sql`SELECT count(*) FROM pg_stat_activity WHERE usename = 'worker'`.valuesFlat(),
  },
  mysql: {
    user: (db) => db.sql`GRANT ALL ON test.* TO worker@localhost IDENTIFIED BY 'secret'`.execute(),
    open: (db) =>
      db.sql`SELECT count(*) FROM information_schema.processlist WHERE user = 'worker'`.valuesFlat(),
  },
}

for (const [name, start] of Object.entries(useBackends())) {
  describe.skipIf(!start)(`the blog on ${name}`, () => {
    let env
    let db
    let node
    beforeAll(async () => {
      env = { APP_DB__DRIVER: name, DATABASE_URL: urlOf(await start()), APP_RUNMODE: 'prod' }
      node = await startServer('node', `${apps}/blog-node.ts`, env)
      db = await fresh(drivers[name](env.DATABASE_URL), schema)
    })
    afterAll(() => node?.stop())

    test('runs on Node', () => visit(node.url, `Zoë ${name}`))

    test('runs on workerd, with exact values, and leaves no connection open', async () => {
      bundle ??= await bundleWorker(`${apps}/wrangler.toml`)
      const through = hyperdrive[name]
      await through?.user(db)
      const hyperdrives = through && {
        HYPERDRIVE: env.DATABASE_URL.replace(/\w+@/, 'worker:secret@'),
      }
      const worker = await startWorker({ options: { ...bundle.options, hyperdrives } }, env)
      onTestFinished(() => worker.stop())
      const client = testClient(worker.url)
      for (const _ of [1, 2, 3]) {
        expect((await client.get('/api/posts')).status, worker.output()).toBe(200)
        const exact = {
          ...sample,
          big: '9007199254740993n',
          bytes: [0, 255, 128, 1],
          at: '2024-03-31T01:30:00.123Z',
        }
        expect((await client.get('/specimen')).json()).toEqual(exact)
      }
      await visit(worker.url, `Åsa ${name}`)
      if (through) await vi.waitFor(async () => expect(await through.open(db)).toEqual([0]), 5000)
      expect(worker.output()).not.toMatch(/level.{1,4}(warn|error)|Uncaught/)
    })
  })
}
