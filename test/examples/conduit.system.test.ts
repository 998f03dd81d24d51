import { d1 } from 'skep/orm/d1'
import { captureLogs, countQueries, freshDatabase, testClient } from 'skep/testing'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { conduit } from '../../examples/conduit/app.ts'
import { schema } from '../../examples/conduit/schema.ts'
import { memoryHost } from '../support/apps.ts'
import { validateOpenApi } from '../support/openapi.ts'
import { bundleWorker, startWorker } from '../support/runtimes.ts'

let bundle
let server
let driver
let visitor
let ann
let bob

function caller(token, target = server.url) {
  const client = testClient(target, {
    headers: {
      'content-type': 'application/json',
      ...(token && { authorization: `Token ${token}` }),
    },
  })
  const call = async (method, path, json) => {
    const response = await client.request(`/api${path}`, { method, json })
    return { status: response.status, ...(response.text && response.json()) }
  }
  return Object.assign(call, { token })
}

async function register(username) {
  const { status, user } = await visitor('POST', '/users', {
    user: { username, email: `${username}@example.com`, password: 'password' },
  })
  expect([status, user]).toEqual([
    201,
    { username, email: `${username}@example.com`, bio: '', image: '', token: expect.any(String) },
  ])
  return caller(user.token)
}

const publish = async (author, title, tagList) =>
  (
    await author('POST', '/articles', {
      article: { title, description: 'About', body: 'Text', tagList },
    })
  ).article
const titles = async (reader, path) =>
  (await reader('GET', path)).articles.map(({ title }) => title)

beforeAll(async () => {
  bundle = await bundleWorker('examples/conduit/wrangler.toml')
  server = await startWorker(bundle)
  driver = countQueries(d1(await server.miniflare.getD1Database('DB')))
  await freshDatabase(schema, driver)
  visitor = caller()
  ann = await register('ann')
  bob = await register('bob')
})
afterAll(() => server.stop().then(bundle.remove))

test('users log in, change their details, and lose other tokens with their password', async () => {
  const first = await register('cat')
  const logIn = (password) =>
    visitor('POST', '/users/login', { user: { email: 'CAT@example.com', password } })
  expect(await logIn('wrong')).toEqual({
    status: 401,
    errors: { credentials: ['invalid'], body: ['credentials: invalid'] },
  })
  const second = caller((await logIn('password')).user.token)
  expect((await second('PUT', '/user', { user: { bio: 'Purr' } })).user).toMatchObject({
    username: 'cat',
    bio: 'Purr',
    token: second.token,
  })

  const { user } = await second('PUT', '/user', { user: { password: 'another', image: null } })
  const statuses = await Promise.all(
    [first, second, caller(user.token)].map(async (as) => (await as('GET', '/user')).status),
  )
  expect([statuses, user.bio, (await logIn('another')).status]).toEqual([
    [401, 401, 200],
    'Purr',
    200,
  ])
})

test("bad input is 422 in RealWorld's form", async () => {
  const user = { username: 'new', email: 'new@example.com', password: 'password' }
  expect(await visitor('POST', '/users', { user: { ...user, email: 'ANN@example.com' } })).toEqual({
    status: 422,
    errors: { email: ['has already been taken'], body: ['email: has already been taken'] },
  })
  expect((await bob('PUT', '/user', { user: { username: 'ann' } })).errors.username).toEqual([
    'has already been taken',
  ])
  expect((await visitor('POST', '/users', { user: { email: 'x' } })).errors.body).toHaveLength(3)
  for (const response of [
    await ann('PUT', '/user', { user: {} }),
    await ann('POST', '/articles'),
    await visitor('GET', '/articles?limit=0'),
  ]) {
    expect(response).toMatchObject({ status: 422, errors: { body: [expect.any(String)] } })
  }
})

test.each([
  ['/users', 'user', { username: 'dan', email: 'dan@example.com', password: 'password' }],
  ['/users/login', 'user', { email: 'ann@example.com', password: 'password' }],
  ['/articles', 'article', { title: 'Blank', description: 'About', body: 'Text' }],
  ['/articles/a/comments', 'comment', { body: 'Text' }],
])('POST %s names a field that is empty or left out', async (path, wrapper, fields) => {
  for (const field of Object.keys(fields)) {
    for (const value of ['', undefined]) {
      const { status, errors } = await ann('POST', path, {
        [wrapper]: { ...fields, [field]: value },
      })
      expect([status, errors[field]]).toEqual([422, ["can't be blank"]])
    }
  }
})

test.each([
  ['GET /articles/a', 'article'],
  ['DELETE /articles/a', 'article'],
  ['POST /articles/a/favorite', 'article'],
  ['GET /articles/a/comments', 'article'],
  ['DELETE /articles/a/comments/1', 'article'],
  ['GET /profiles/nobody', 'profile'],
  ['POST /profiles/nobody/follow', 'profile'],
])('%s says that the %s is missing', async (request, subject) => {
  expect(await ann(...request.split(' '))).toMatchObject({
    status: 404,
    errors: { [subject]: ['not found'] },
  })
})

test.each([
  'GET /user',
  'PUT /user',
  'GET /articles/feed',
  'POST /articles',
  'PUT /articles/a',
  'DELETE /articles/a',
  'POST /articles/a/comments',
  'DELETE /articles/a/comments/1',
  'POST /articles/a/favorite',
  'DELETE /profiles/ann/follow',
])('%s needs a token', async (request) => {
  for (const [as, reason] of [
    [visitor, 'is missing'],
    [caller('A'.repeat(43)), 'is invalid'],
  ]) {
    expect(await as(...request.split(' '))).toMatchObject({
      status: 401,
      errors: { token: [reason] },
    })
  }
})

test('articles are written, listed, filtered, favourited and deleted', async () => {
  const first = await publish(ann, 'Bees & Wasps', ['wasps', 'bees', 'bees'])
  expect(first).toEqual({
    ...{
      slug: expect.stringMatching(/^bees-wasps-/),
      title: 'Bees & Wasps',
      description: 'About',
      body: 'Text',
    },
    ...{
      tagList: ['bees', 'wasps'],
      favorited: false,
      favoritesCount: 0,
      createdAt: expect.stringMatching(/\.\d{3}Z$/),
      updatedAt: expect.any(String),
    },
    author: { username: 'ann', bio: '', image: '', following: false },
  })
  const second = await publish(bob, '蜂')
  const path = `/articles/${first.slug}`

  for (const _ of [1, 2]) {
    expect((await bob('POST', `${path}/favorite`)).article).toMatchObject({
      favorited: true,
      favoritesCount: 1,
    })
  }
  expect((await ann('GET', path)).article).toMatchObject({ favorited: false, favoritesCount: 1 })
  expect(await titles(visitor, '/articles')).toEqual(['蜂', 'Bees & Wasps'])
  expect(await visitor('GET', '/articles?limit=1&offset=1')).toMatchObject({
    articles: [{ slug: first.slug }],
    articlesCount: 2,
  })
  for (const filter of ['tag=bees', 'author=ann', 'favorited=bob']) {
    expect(await titles(visitor, `/articles?${filter}`)).toEqual([first.title])
  }
  expect(await visitor('GET', '/articles?author=nobody')).toEqual({
    status: 200,
    articles: [],
    articlesCount: 0,
  })
  expect((await visitor('GET', '/tags')).tags).toEqual(['bees', 'wasps'])

  for (const response of [
    await bob('PUT', path, { article: { body: 'Mine' } }),
    await bob('DELETE', path),
  ]) {
    expect(response).toMatchObject({ status: 403, errors: { article: ['forbidden'] } })
  }
  expect((await ann('PUT', path, { article: { body: 'New' } })).article).toMatchObject({
    slug: first.slug,
    body: 'New',
    title: first.title,
  })
  expect((await bob('DELETE', `${path}/favorite`)).article).toMatchObject({
    favorited: false,
    favoritesCount: 0,
  })
  const renamed = (await bob('PUT', `/articles/${second.slug}`, { article: { title: 'Hornets' } }))
    .article
  for (const [as, { slug }] of [
    [ann, first],
    [bob, renamed],
  ]) {
    expect(await as('DELETE', `/articles/${slug}`)).toEqual({ status: 204 })
  }
  expect([(await visitor('GET', path)).status, (await visitor('GET', '/tags')).tags]).toEqual([
    404,
    [],
  ])
})

test('following shows in profiles, the feed and comments', async () => {
  const { slug } = await publish(ann, 'Followed')
  const { comment } = await ann('POST', `/articles/${slug}/comments`, {
    comment: { body: 'First' },
  })
  expect(await titles(bob, '/articles/feed')).toEqual([])
  expect((await bob('POST', '/profiles/ann/follow')).profile).toEqual({
    username: 'ann',
    bio: '',
    image: '',
    following: true,
  })
  const following = async (as, name) => (await as('GET', `/profiles/${name}`)).profile.following
  expect([
    await following(bob, 'ann'),
    await following(ann, 'bob'),
    await following(visitor, 'ann'),
  ]).toEqual([true, false, false])
  expect((await bob('GET', '/articles/feed')).articles).toMatchObject([
    { slug, author: { following: true } },
  ])
  expect((await bob('GET', `/articles/${slug}/comments`)).comments).toEqual([
    { ...comment, author: { ...comment.author, following: true } },
  ])

  const remove = async (as, article = slug) =>
    (await as('DELETE', `/articles/${article}/comments/${comment.id}`)).status
  expect([
    await remove(bob),
    await remove(ann, 'other'),
    await remove(ann),
    await remove(ann),
  ]).toEqual([403, 404, 204, 404])
  expect((await bob('DELETE', '/profiles/ann/follow')).profile.following).toBe(false)
  expect([
    await titles(bob, '/articles/feed'),
    (await visitor('GET', '/profiles/nobody')).status,
  ]).toEqual([[], 404])
})

test('a list or a feed takes two round trips on D1, the session included', async () => {
  await publish(ann, 'Counted', ['a', 'b'])
  await bob('POST', '/profiles/ann/follow')
  const app = conduit({ host: memoryHost(), driver })
  captureLogs(app)
  for (const [token, path, expected] of [
    [bob.token, '/articles?tag=a', 2],
    [bob.token, '/articles/feed', 2],
    [undefined, '/articles', 1],
  ]) {
    const { roundTrips } = await driver.count(async () =>
      expect(await titles(caller(token, app), path)).toContain('Counted'),
    )
    expect(roundTrips).toBe(expected)
  }
})

test('a front end on another site can call it, and its description is valid', async () => {
  const client = testClient(server.url, {
    headers: { origin: 'https://front.example', 'sec-fetch-site': 'cross-site' },
  })
  const { status, headers } = await client.post('/api/users/login', { json: {} })
  expect([status, headers.get('access-control-allow-origin')]).toEqual([422, '*'])
  const document = (await client.get('/docs/openapi.json')).json()
  expect([
    await validateOpenApi(document),
    Object.values(document.paths).flatMap(Object.keys).length,
  ]).toEqual([{ valid: true }, 19])
})
