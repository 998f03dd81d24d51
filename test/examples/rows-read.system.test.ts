// The rows that D1 reads, and bills, for the examples' pages and for skep's own statements.
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { node } from 'skep/node'
import { d1 } from 'skep/orm/d1'
import { sqlStore } from 'skep/session/sql'
import { captureLogs, countQueries, freshDatabase, testClient } from 'skep/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { blog } from '../../examples/blog/app.ts'
import { schema as blogSchema } from '../../examples/blog/schema.ts'
import { conduit } from '../../examples/conduit/app.ts'
import { schema as conduitSchema } from '../../examples/conduit/schema.ts'
import { range } from '../orm/conformance/world.ts'

const miniflare = new Miniflare(
  convertV4MiniflareOptions({
    cf: false,
    modules: true,
    script: 'export default {}',
    compatibilityDate: '2026-12-01',
    d1Databases: ['BLOG', 'CONDUIT'],
  }),
)
afterAll(() => miniflare.dispose())

const open = async (name) => countQueries(d1(await miniflare.getD1Database(name)))

/** Every table has this many rows, so that no scan fits in a budget by chance. */
const size = 5000
const rows = (make) => range(size, (at) => make(at + 1))
/** The first 250 users write everything, 20 posts each, and each of 250 tags has 20 posts. */
const oneOf250 = (id) => 1 + (id % 250)
const time = (id) => new Date(Date.UTC(2024, 0, 1) + id * 1000)
const hex = (id) => id.toString(16).padStart(32, '0')

async function cost(driver, request) {
  const { rowsRead } = await driver.count(async () =>
    expect((await request()).status).toBeLessThan(400),
  )
  return rowsRead
}

describe('the blog', () => {
  let driver
  let app
  let staff
  beforeAll(async () => {
    driver = await open('BLOG')
    const db = await freshDatabase(blogSchema, driver)
    await db.User.insertMany(rows((id) => ({ id, name: `user${id}`, passwordHash: '' })))
    await db.Tag.insertMany(rows((id) => ({ name: `tag${id}` })))
    await db.Post.insertMany(
      rows((id) => ({
        id,
        title: `Post ${id}`,
        body: 'Text',
        createdAt: time(id),
        authorId: oneOf250(id),
      })),
    )
    await db.Comment.insertMany(
      rows((id) => ({ body: 'Text', postId: id, authorId: oneOf250(id + 1) })),
    )
    await db.sql`INSERT INTO post_tags SELECT id, 'tag' || (1 + id % 250) FROM post`.execute()
    await db.LoginAttempt.insertMany(
      rows((id) => ({ account: hex(id).repeat(2), address: hex(id), at: new Date() })),
    )
    app = blog({ host: node({ root: 'examples/blog', env: {} }), driver })
    captureLogs(app)
    staff = testClient(app)
    await (await staff.get('/signup')).submit('Sign up', { name: 'ann', password: 'correct horse' })
    await db.User.filter({ name: 'ann' }).update({ staff: true })
    await db.sql`INSERT INTO skep_session SELECT 'h' || id, 'u' || id, '{}', 1, 1, 0, 9e12 FROM post`.execute()
  })

  // A page that shows a total has to count its rows.
  test.each([
    ['/', size + 100],
    ['/?tag=tag7', 500],
    ['/posts/77', 30],
    ['/admin/Post', size + 800],
    ['/admin/Post?is.author=7', 700],
    ['/admin/Post?is.tags=tag7', 800],
    ['/admin/Comment?is.post=7', 900],
    ['/admin/Tag', size + 600],
    ['/admin/User', size + 600],
    ['/admin/Post/edit?key=77', 150],
    ['/admin/Comment/edit?key=77', 200],
    ['/admin/Post/delete?key=77', 100],
    ['/admin/User/delete?key=7', 100],
  ])('%s reads at most %i rows', async (path, most) => {
    expect(await cost(driver, () => staff.get(path))).toBeLessThanOrEqual(most)
  })

  test("logging in reads no other visitor's attempts or sessions", async () => {
    const form = await testClient(app).get('/login?next=/posts/77')
    const logIn = () => form.submit('Log in', { name: 'ann', password: 'correct horse' })
    expect(await cost(driver, logIn)).toBeLessThanOrEqual(100)
  })

  test('a sweep of the sessions reads only those that have expired', async () => {
    const { rowsRead } = await driver.count(() => sqlStore(driver).sweep())
    expect(rowsRead).toBeLessThanOrEqual(20)
  })
})

describe('Conduit', () => {
  let driver
  let get
  beforeAll(async () => {
    driver = await open('CONDUIT')
    const db = await freshDatabase(conduitSchema, driver)
    await db.User.insertMany(
      rows((id) => ({ id, username: `user${id}`, email: `${id}@example.com`, passwordHash: '' })),
    )
    await db.Tag.insertMany(rows((id) => ({ name: `tag${id}` })))
    const text = { title: 'Title', description: 'Text', body: 'Text' }
    await db.Article.insertMany(
      rows((id) => ({ id, slug: `a${id}`, ...text, createdAt: time(id), authorId: oneOf250(id) })),
    )
    await db.Comment.insertMany(
      rows((id) => ({ body: 'Text', articleId: id, authorId: oneOf250(id + 1) })),
    )
    await db.sql`INSERT INTO article_tags SELECT id, 'tag' || (1 + id % 250) FROM article`.execute()
    await db.sql`INSERT INTO article_fans SELECT id, 1 + id % 250 FROM article`.execute()
    await db.sql`INSERT INTO user_followers SELECT 1 + id % 250, id FROM article`.execute()
    const app = conduit({ host: node({ env: {} }), driver })
    captureLogs(app)
    const user = { username: 'ann', email: 'ann@example.com', password: 'correct horse' }
    const json = { 'content-type': 'application/json' }
    const made = await app.request('/api/users', {
      method: 'POST',
      headers: json,
      body: JSON.stringify({ user }),
    })
    const headers = { authorization: `Token ${(await made.json()).user.token}` }
    await app.request('/api/profiles/user7/follow', { method: 'POST', headers })
    get = (path) => app.request(path, { headers })
  })

  test.each([
    ['/api/articles', size + 400],
    ['/api/articles?tag=tag7', 700],
    ['/api/articles?author=user7', 700],
    ['/api/articles?favorited=user7', 700],
    ['/api/articles/feed', 700],
    ['/api/articles/a77', 40],
    ['/api/articles/a77/comments', 40],
    ['/api/profiles/user7', 20],
  ])('%s reads at most %i rows', async (path, most) => {
    expect(await cost(driver, () => get(path))).toBeLessThanOrEqual(most)
  })
})
