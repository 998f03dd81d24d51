import { testClient } from 'skep/testing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { compileClient, validateOpenApi } from '../support/openapi.ts'
import { editor, startBlog } from './blog-servers.ts'

const password = 'correct horse'
const png = Uint8Array.from(
  atob(
    'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  ),
  (letter) => letter.charCodeAt(0),
)
const titles = (page) =>
  Array.from(page.text.matchAll(/<h2><a [^>]*>(.*?)<\/a>/g), ([, title]) => title)

async function signUp(url, name) {
  const client = testClient(url, { headers: { accept: 'text/html' } })
  const home = await (await client.get('/signup')).submit('Sign up', { name, password })
  expect(home.text).toContain(`Welcome, ${name}.`)
  return client
}

const write = async (client, values) =>
  (await client.get('/posts/new')).submit('Save', { title: 'A title', body: 'A body', ...values })

describe.each(['workerd', 'node', 'deno'])('the blog on %s', (runtime) => {
  let blog
  beforeAll(async () => {
    blog = await startBlog(runtime)
  })
  afterAll(() => blog?.stop())

  test('lists the sample posts in pages, with its stylesheet', async () => {
    const client = testClient(blog.url)
    const first = await client.get('/')
    expect([titles(first).length, first.text.includes('href="/?page=2" rel="next"')]).toEqual([
      5,
      true,
    ])
    expect(titles(await client.get('/?page=2'))).toEqual(['What is a skep?'])
    expect(first.headers.has('set-cookie')).toBe(false)
    expect((await client.get('/style.css')).headers.get('content-type')).toContain('text/css')
  })

  test('sign up, post, search, comment, edit, delete, log out', async () => {
    const client = await signUp(blog.url, 'Zoë')
    expect((await client.get('/')).text).not.toContain('Welcome, Zoë')

    const post = await write(client, {
      title: 'ÉTÉ <b>100%</b>',
      body: 'One\nTwo',
      tags: 'Sun, sun , sea,',
    })
    expect(post.text).toMatch(
      /Your post is saved.*<h1>ÉTÉ &lt;b&gt;100%&lt;\/b&gt;<\/h1>.*>sea<.*>sun<.*One\nTwo/s,
    )
    const home = await client.get('/')
    for (const q of ['été', '%']) {
      expect(titles(await home.submit('Search', { q }))).toEqual(['ÉTÉ &lt;b&gt;100%&lt;/b&gt;'])
    }
    expect(titles(await client.get('/?tag=sea'))).toHaveLength(1)
    expect((await post.submit('Post comment', { body: '<script>hi' })).text).toMatch(
      /Your comment is posted.*&lt;script&gt;hi/s,
    )

    const edited = await (await client.get(`${post.path}/edit`)).submit('Save', {
      tags: 'sea, sand',
    })
    expect(edited.path).toBe(post.path)
    expect((await client.get('/api/posts?tag=sand')).json()).toEqual({
      rows: [
        {
          id: expect.any(Number),
          title: 'ÉTÉ <b>100%</b>',
          body: 'One\nTwo',
          createdAt: expect.stringMatching(/Z$/),
          author: { name: 'Zoë' },
          tags: [{ name: 'sand' }, { name: 'sea' }],
          commentCount: 1,
        },
      ],
      ...{ page: 1, pages: 1, total: 1 },
    })

    const afterDelete = await edited.submit('Delete it and its comments')
    expect(afterDelete.text).toContain('Your post is deleted.')
    expect(await client.get(post.path)).toMatchObject({
      status: 404,
      text: expect.stringContaining('See all posts'),
    })

    const cookie = `session=${client.cookie('session')}`
    expect((await afterDelete.submit('Log out Zoë')).text).toContain('You are logged out.')
    const login = await client.get('/posts/new', { headers: { cookie } })
    expect(login.path).toBe('/login?next=%2Fposts%2Fnew')
    expect((await login.submit('Log in', { name: 'ZOË', password })).path).toBe('/posts/new')
  })

  test("a form comes back with the user's text and an error beside the field", async () => {
    const client = await signUp(blog.url, 'Forms')
    const page = await write(client, { title: ' ', body: 'Long </textarea> thoughts' })
    expect(page.status).toBe(422)
    expect(page.text).toMatch(/name="title"[^>]*aria-invalid[^>]*>\s*<p class="error"/)
    expect((await page.submit('Save', { title: 'Mended' })).text).toContain(
      'Long &lt;/textarea&gt; thoughts',
    )

    const visitor = testClient(blog.url)
    const taken = await (await visitor.get('/signup')).submit('Sign up', {
      name: 'FORMS',
      password,
    })
    expect(taken.text).toMatch(/value="FORMS".*That name is taken/s)
    expect(taken.text).not.toContain(password)
    const lookAlike = await taken.submit('Sign up', { name: 'Forms\ufe0f', password })
    expect(lookAlike.text).toContain('That name is taken')
    expect(
      (await (await visitor.get('/login')).submit('Log in', { name: 'Forms', password: 'wrong' }))
        .text,
    ).toContain('do not match')
  })

  test("only its author changes a post, and never from another site's page", async () => {
    const stranger = await signUp(blog.url, 'Stranger')
    const body = new URLSearchParams({ title: 'Mine', body: 'now' })
    for (const path of ['/posts/1/edit', '/posts/1/delete']) {
      expect((await stranger.post(path, { body })).status).toBe(403)
    }
    const author = testClient(blog.url)
    await (await author.get('/login')).submit('Log in', editor)
    expect(
      (await author.post('/posts/1/delete', { headers: { 'sec-fetch-site': 'cross-site' } }))
        .status,
    ).toBe(403)
    expect((await author.get('/posts/1/edit')).text).toContain('value="What is a skep?"')
  })

  test('a cover is stored, served so that it cannot run, and removed with its post', async () => {
    const client = await signUp(blog.url, 'Painter')
    const fake = await write(client, {
      cover: new File(['<script>alert(1)</script>'], 'a.png', { type: 'image/png' }),
    })
    expect([fake.status, fake.text.includes('Choose a picture.')]).toEqual([422, true])

    const post = await write(client, {
      cover: new File([png], '../../page.html', { type: 'image/png' }),
    })
    const [, path] = /class="cover" src="(.*?)"/.exec(post.text)
    const { bytes, headers } = await client.get(path)
    expect([path.endsWith('.png'), bytes, headers.get('content-type')]).toEqual([
      true,
      png,
      'image/png',
    ])
    expect(headers.get('content-security-policy')).toContain('sandbox')
    expect((await (await client.get(`${post.path}/edit`)).submit('Save')).text).toContain(path)
    await post.submit('Delete it and its comments')
    expect((await client.get(path)).status).toBe(404)
  })

  test('a client generated from its valid API description searches the posts', async () => {
    const document = (await testClient(blog.url).get('/api/docs/openapi.json')).json()
    expect([await validateOpenApi(document), Object.keys(document.paths)]).toEqual([
      { valid: true },
      ['/api/posts'],
    ])
    const { searchPosts } = await compileClient(document, 'test/examples/client/calls.ts')
    expect(await searchPosts(blog.url)).toEqual({
      found: [['editor', ['orm', 'skep']]],
      refused: ['page'],
    })
  })

  test.each([
    ['/api/posts?page=0', 400],
    ['/api/posts?page=9007199254740991', 400],
    ['/api/posts?q=%00', 422],
    ['/?page=99', 200],
    ['/posts/0', 404],
    ['/posts/abc', 404],
    ['/logout', 405],
    ['/api/docs', 200],
  ])('%s is %i', async (path, status) => {
    expect((await testClient(blog.url).get(path)).status).toBe(status)
  })
})

test.each(['kv', 'cookie'])('sessions move to the %s store by config alone', async (store) => {
  const blog = await startBlog('workerd', { APP_SESSIONPROVIDER: store })
  onTestFinished(() => blog.stop())
  const client = await signUp(blog.url, 'Mover')
  expect((await client.get('/posts/new')).path).toBe('/posts/new')
  const { keys } = await (await blog.miniflare.getKVNamespace('SESSIONS')).list()
  expect([keys.length, client.cookie('session').startsWith('1.')]).toEqual(
    store === 'kv' ? [1, false] : [0, true],
  )
})

test('outside dev mode the blog has no account and no posts, and its cron trigger runs', async () => {
  const blog = await startBlog('workerd', { APP_RUNMODE: 'prod' })
  onTestFinished(() => blog.stop())
  const client = testClient(blog.miniflare)
  expect((await client.get('/api/posts')).json().total).toBe(0)
  expect((await (await client.get('/login')).submit('Log in', editor)).status).toBe(422)
  expect((await client.get('/cdn-cgi/local/scheduled?cron=17+*+*+*+*')).status).toBe(200)
})
