import { Hono } from 'hono'
import { controller, HttpError, named, urlFor } from 'skep'
import { views } from 'skep/view'
import { describe, expect, test } from 'vitest'
import { appWith, memoryHost } from '../support/apps.ts'

describe('controller', () => {
  async function run(method, query = '') {
    const steps = []
    const resource = controller({
      prepare(c) {
        steps.push('prepare')
        return c.req.query('early') ? c.text('early', 401) : { title: 'Bees' }
      },
      get: (c, post) => c.text(post.title),
      post: () => Promise.reject(new HttpError(409)),
      finish(c) {
        steps.push('finish')
        c.header('x-finished', 'yes')
      },
    })
    const response = await appWith().app.all('/', resource).request(`/${query}`, { method })
    expect(response.headers.get('x-finished')).toBe('yes')
    return {
      steps,
      status: response.status,
      text: await response.text(),
      allow: response.headers.get('allow'),
    }
  }

  test.each([
    ['GET', '', { status: 200, text: 'Bees', steps: ['prepare', 'finish'] }],
    ['HEAD', '', { status: 200, text: '' }],
    ['GET', '?early=1', { status: 401, text: 'early', steps: ['prepare', 'finish'] }],
    ['POST', '', { status: 409, steps: ['prepare', 'finish'] }],
    ['PUT', '', { status: 405, allow: 'GET, HEAD, OPTIONS, POST' }],
    ['OPTIONS', '', { status: 204, allow: 'GET, HEAD, OPTIONS, POST' }],
  ])('%s %s', async (method, query, expected) => {
    expect(await run(method, query)).toMatchObject(expected)
  })
})

describe('urlFor', () => {
  const echo = (c) => c.json(c.req.param())
  const { app } = appWith()
  app
    .get('/', named('home'), (c) => c.text(c.var.urlFor('user', { name: 'ann' })))
    .get('/years/:year{[0-9]{4}}/:month?', named('archive'), echo)
    .get('/files/*', named('file'), echo)
    .route('/v1', new Hono().get('/users/:name', named('user'), echo))

  test.each([
    ['home', { q: 'a&b=c', page: 2, none: undefined }, '/?q=a%26b%3Dc&page=2'],
    ['archive', { year: 2024 }, '/years/2024'],
    ['archive', { year: 2024n, month: 0 }, '/years/2024/0'],
    ['file', { '*': 'a b/c?.txt' }, '/files/a%20b/c%3F.txt'],
  ])('%s with %o', (name, params, url) => {
    expect(urlFor(app, name, params)).toBe(url)
  })

  test('any text comes back as the same parameter, also from a mounted app', async () => {
    const name = 'a/b?c#d %25 é..'
    expect(await (await app.request(urlFor(app, 'user', { name }))).json()).toEqual({ name })
    expect(await (await app.request('/')).text()).toBe('/v1/users/ann')
  })

  test('half a character is replaced', () => {
    expect(urlFor(app, 'user', { name: '\ud800' })).toBe('/v1/users/%EF%BF%BD')
  })

  test('names what is wrong', () => {
    expect(() => urlFor(app, 'usr')).toThrow('No route is named "usr". Did you mean "user"?')
    expect(() => urlFor(app, 'user')).toThrow('needs a value for "name"')
    expect(() => urlFor(app, 'user', { name: '..' })).toThrow('needs a value for "name"')
    expect(() => urlFor(app, 'file', { '*': '/other.example' })).toThrow('needs a value for "*"')
    expect(() => urlFor(new Hono().get('/a', named('x')).get('/b', named('x')), 'x')).toThrow(
      'names both /a and /b',
    )
  })
})

test('an empty last value gives a prefix in a template, and is refused anywhere else', async () => {
  const { app } = appWith()
  const files = {
    'views/last.tpl': '{{urlfor "jar" ":shelf" "top" ":id" ""}} {{urlfor "root" ":id" ""}}',
    'views/middle.tpl': '{{urlfor "jar" ":id" 1 ":shelf" ""}}',
    'views/absent.tpl': '{{urlfor "jar" ":shelf" "top"}}',
  }
  app
    .use(views(memoryHost(files)))
    .get('/jars/:shelf/:id{[0-9]+}', named('jar'))
    .get('/:id', named('root'), (c) => c.var.view(c.req.param('id')))
  expect(await (await app.request('/last.tpl')).text()).toBe('/jars/top/ /')
  expect((await app.request('/middle.tpl')).status).toBe(500)
  expect((await app.request('/absent.tpl')).status).toBe(500)
  expect(() => urlFor(app, 'jar', { shelf: 'top', id: '' })).toThrow('needs a value for "id"')
})
