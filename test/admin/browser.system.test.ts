import { serve } from '@hono/node-server'
import { createClient } from '@libsql/client'
import axe from 'axe-core'
import { libsql } from 'skep/orm/libsql'
import { testClient } from 'skep/testing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { editor, startBlog } from '../examples/blog-servers.ts'
import { findChromium, launchChromium } from '../support/browser.ts'
import { freePort } from '../support/ports.ts'
import { openShop } from './shop.ts'

const chromium = findChromium("the admin's browser tests")
const looks = [
  { colorScheme: 'light', viewport: { width: 1280, height: 800 } },
  { colorScheme: 'dark', viewport: { width: 375, height: 700 } },
]

/**
 * Fails on any violation of axe's rules, serious or not, and on a page that is wider than its
 * window.
 */
async function audit(page) {
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate('axe.run()')
  const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))
  const overflow = await page.evaluate('document.documentElement.scrollWidth - innerWidth')
  expect([page.url(), faults, overflow > 0]).toEqual([page.url(), [], false])
}

describe.skipIf(!chromium)('in Chromium', () => {
  let blog
  let browser
  beforeAll(async () => {
    ;[blog, browser] = await Promise.all([startBlog('workerd'), launchChromium(chromium)])
  })
  afterAll(() => Promise.all([browser?.close(), blog?.stop()]))

  async function open(baseURL, options) {
    const context = await browser.newContext({ baseURL, ...options })
    onTestFinished(() => context.close())
    const page = await context.newPage()
    page.setDefaultTimeout(15_000)
    return page
  }

  const press = (page, name) =>
    Promise.all([
      page.waitForEvent('load'),
      page.getByRole('button', { name, exact: true }).click(),
    ])
  const follow = (page, name) =>
    Promise.all([page.waitForEvent('load'), page.getByRole('link', { name, exact: true }).click()])
  const enter = (page, box) => Promise.all([page.waitForEvent('load'), box.press('Enter')])
  const notice = (page) => page.getByRole('status').textContent()

  async function logIn(page) {
    await page.goto('/admin')
    await page.getByLabel('Name').fill(editor.name)
    await page.getByLabel('Password').fill(editor.password)
    await press(page, 'Log in')
  }

  test("the blog's editor logs in, searches, creates, edits links and deletes, without JavaScript", async () => {
    const page = await open(blog.url, { javaScriptEnabled: false })
    const refusals = []
    page.on(
      'console',
      (message) => message.text().includes('Content Security') && refusals.push(message.text()),
    )
    await logIn(page)
    await follow(page, 'Posts')
    await page.getByRole('searchbox').fill('école')
    await enter(page, page.getByRole('searchbox'))
    expect(await page.getByRole('rowheader').allTextContents()).toEqual([
      'Search that finds ÉCOLE as ecole',
    ])
    await follow(page, 'Clear')

    await follow(page, 'Add post')
    await page.getByLabel('Body').fill('One\nTwo')
    await page.getByRole('radio', { name: 'editor' }).check()
    await page.getByLabel('bees').check()
    await press(page, 'Save')
    expect(await page.locator('#notes-title').textContent()).toBe('This field is required.')
    expect(await page.getByLabel('Body').inputValue()).toBe('One\nTwo')
    await page.locator('#field-title').fill('From the admin')
    await enter(page, page.locator('#field-title'))
    expect(await notice(page)).toBe('Added “From the admin”.')

    await follow(page, 'From the admin')
    await page.getByLabel('bees').uncheck()
    await page.getByLabel('orm', { exact: true }).check()
    await press(page, 'Save and stay')
    const { rows } = (await testClient(blog.url).get('/api/posts?q=from+the+admin')).json()
    expect(rows).toMatchObject([{ body: 'One\nTwo', tags: [{ name: 'orm' }] }])

    await follow(page, 'Delete')
    await press(page, 'Yes, delete')
    expect([await notice(page), await page.getByRole('rowheader').count()]).toEqual([
      'Deleted “From the admin”.',
      6,
    ])
    expect(refusals).toEqual([])
  })

  test("the blog's admin is closed to visitors and to users who are not staff", async () => {
    const client = testClient(blog.url, { headers: { accept: 'text/html' } })
    expect((await client.get('/admin/Post')).path).toBe('/login?next=%2Fadmin%2FPost')
    const home = await (await client.get('/signup')).submit('Sign up', {
      name: 'reader',
      password: 'long enough',
    })
    expect([home.text.includes('href="/admin"'), (await client.get('/admin/Post')).status]).toEqual(
      [false, 403],
    )
  })

  // Each audit takes about a second, so the pages that share their parts are shared out between the
  // looks.
  test.each([
    [
      'light and wide',
      looks[0],
      ['/', '/signup'],
      ['/admin/Post', '/admin/Post/delete?key=1', '/posts/new'],
    ],
    ['dark and narrow', looks[1], ['/posts/1', '/nowhere'], ['/admin', '/admin/User/delete?key=1']],
  ])('axe finds no fault in the blog or its admin: %s', async (_, look, forVisitors, forStaff) => {
    const page = await open(blog.url, look)
    const visit = async (paths) => {
      for (const path of paths) await page.goto(path).then(() => audit(page))
    }
    await visit(forVisitors)
    await logIn(page)
    await visit(forStaff)
  })

  async function serveShop() {
    const shop = await openShop(libsql(createClient({ url: ':memory:' })))
    const port = await freePort()
    const server = serve({ fetch: shop.app.fetch, hostname: '127.0.0.1', port })
    onTestFinished(() => void server.close())
    return { ...shop, url: `http://127.0.0.1:${port}` }
  }

  test('saving a form of every kind of field changes only what was touched', async () => {
    const { db, url } = await serveShop()
    const times = {
      at: new Date('2026-10-25T01:30:07.120Z'),
      wall: new Date('2026-01-01T10:00:00Z'),
      day: '0099-01-01',
    }
    const texts = {
      line: '\ta\rb\u0085',
      prose: '\r\n\na\nb\r\n',
      code: ' \u2028 ',
      data: { text: '</textarea>\r' },
      grade: '',
    }
    const { updatedAt, ...before } = await db.Sample.insert({
      ...times,
      ...texts,
      huge: 2n ** 63n - 1n,
      ratio: 1e21,
      blob: Uint8Array.of(0, 13),
    })
    const page = await open(url, looks[0])
    await page.goto('/admin/Sample/edit?key=1')
    await page.locator('#field-small').fill('many')
    await press(page, 'Save')
    await audit(page)
    await page.locator('#field-small').fill('7')
    await press(page, 'Save')
    expect(await db.Sample.one()).toMatchObject({ ...before, small: 7 })
  })

  test("Enter in a picker's box searches and keeps the focus, and a stale save is refused", async () => {
    const { db, url } = await serveShop()
    await db.Plant.insertMany(Array.from({ length: 200 }, (_, n) => ({ name: `rose ${n}` })))
    const page = await open(url, looks[1])
    await page.goto('/admin/Plant?page=2').then(() => audit(page))
    await page.goto('/admin/Hive/edit?key=1')
    await page.getByRole('searchbox').fill('rose 199')
    await enter(page, page.getByRole('searchbox'))
    await page.locator('[name="find.plants"]:focus').waitFor()
    await page.getByLabel('rose 199').check()
    await db.Hive.m2m(1, 'plants').add('lime')
    await press(page, 'Save')
    expect(await page.locator('.rival').textContent()).toMatch(/They saved:.*clover.*lime/s)
    await audit(page)
    await press(page, 'Save')
    expect(await db.Plant.filter({ hives: 1 }).valuesFlat('name')).toEqual(['clover', 'rose 199'])
  })
})
