import { Hono } from 'hono'
import { hc } from 'hono/client'
import { from, notFound, redirect, reply, respond, routeFor, t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { post, routed, urlEncoded } from '../support/requests.ts'

function answer(handler, spec = {}, options = undefined, url = '/') {
  const app = new Hono()
  return app.get('/', routeFor(app, options)(spec, handler)).request(url)
}

describe('parameters', () => {
  test('come from every part of a request', async () => {
    const params = {
      id: t.int(),
      both: t.string(),
      inQuery: from.query('both', t.string()),
      inForm: from.form(t.int().named('n')),
      inPath: from.path('id', t.string()),
      token: from.header('X-Token', t.string()),
      tags: from.header('X-Tags', t.array(t.string())),
      theme: from.cookie(t.string()),
      absent: from.cookie(t.int().default(4)),
      whole: from.queryString(t.object({ id: t.int() })),
    }
    const headers = {
      'content-type': urlEncoded,
      'x-token': 'a%20+',
      'x-tags': 'a, b',
      cookie: 'xtheme=1; theme="d%C3%A9+="',
    }
    expect(await routed(params, '/1?id=3&both=q', { ...post('id=2&both=f&n=5'), headers })).toEqual(
      {
        value: {
          id: 1,
          both: 'f',
          inQuery: 'q',
          inForm: 5,
          inPath: '1',
          token: 'a%20+',
          tags: ['a', 'b'],
          theme: 'dé+=',
          absent: 4,
          whole: { id: 3 },
        },
      },
    )
  })

  test('fail together, each with its source', async () => {
    const app = new Hono()
    const params = {
      id: t.int(),
      q: t.int(),
      key: from.header('X-Key', t.string()),
      task: from.body(t.object({ n: t.int() })),
    }
    app.post(
      '/:id',
      routeFor(app)({ params }, () => {}),
    )
    const { errors } = await (await app.request('/x', post('{}', 'application/json'))).json()
    expect(errors.map((error) => `${error.in} ${error.path}`)).toEqual([
      'path id',
      'query q',
      'header X-Key',
      'body n',
    ])
  })

  test('a body that no parameter wants is left alone', async () => {
    expect(await routed({ q: t.int() }, '/?q=1', post('{', 'application/json'))).toEqual({
      value: { q: 1 },
    })
  })

  test('a form parameter refuses another kind of body by name', async () => {
    expect(
      await routed({ q: from.form(t.int()) }, '/', post('{"q":1}', 'application/json')),
    ).toMatchObject({
      status: 415,
    })
  })

  test('a route that reads no body answers without waiting', () => {
    expect(answer(({ n }) => n, { params: { n: t.int() } }, undefined, '/?n=1')).toBeInstanceOf(
      Response,
    )
  })

  test('a mistaken declaration fails at start-up', () => {
    const route = routeFor(new Hono())
    expect(() => route({ params: { id: t.int } }, () => {})).toThrow('t.string()')
    expect(() =>
      route({ params: { a: from.body(t.int()), b: from.body(t.int()) } }, () => {}),
    ).toThrow('two from.body')
  })

  test('an API can have its own answer to bad input', async () => {
    const invalid = {
      status: 422,
      body: (errors) => ({ errors: { body: errors.map((error) => error.path) } }),
    }
    const response = await answer(() => {}, { params: { n: t.int() } }, { invalid })
    expect([response.status, await response.json()]).toEqual([422, { errors: { body: ['n'] } }])
  })
})

describe('results', () => {
  const rich = { id: 9007199254740993n, at: new Date(0), data: Uint8Array.of(0, 255) }
  const richText = '{"id":"9007199254740993","at":"1970-01-01T00:00:00.000Z","data":"AP8="}'

  test.each([
    [() => rich, 200, richText],
    [async () => [0n], 200, '["0"]'],
    [() => 'text', 200, '"text"'],
    [() => null, 200, 'null'],
    [() => false, 200, 'false'],
    [() => {}, 204, ''],
    [() => reply(201, rich), 201, richText],
    [() => reply(202), 202, ''],
    [() => reply(204, 1), 204, ''],
    [() => new Response('own', { status: 418 }), 418, 'own'],
    [(_, c) => respond(c, rich, 201), 201, richText],
    [
      () => notFound('No post.'),
      404,
      '{"title":"Not Found","status":404,"code":"NOT_FOUND","detail":"No post."}',
    ],
  ])('result %#', async (handler, status, text) => {
    const response = await answer(handler)
    expect([response.status, await response.text()]).toEqual([status, text])
  })

  test('headers and a status set on the context are kept', async () => {
    const response = await answer((_, c) => {
      c.header('x-a', '1')
      c.status(201)
      return 1
    })
    expect([
      response.status,
      response.headers.get('x-a'),
      response.headers.get('content-type'),
    ]).toEqual([201, '1', 'application/json'])
  })

  test("a reply's own content type wins", async () => {
    const response = await answer(() => reply(200, 1, { 'content-type': 'application/ld+json' }))
    expect(response.headers.get('content-type')).toBe('application/ld+json')
  })

  test('a redirect escapes what a header cannot hold', async () => {
    const response = await answer(() => redirect('/é b%20\r\nx: 1'))
    expect([response.status, response.headers.get('location')]).toEqual([
      303,
      '/%C3%A9%20b%20%0D%0Ax:%201',
    ])
  })

  test('a declared result sends its own fields only, under their wire names', async () => {
    const returns = t.array(
      t.object({ userId: t.int().named('user_id'), boss: t.object({}).nullable() }),
    )
    const response = await answer(() => [{ userId: 1, boss: null, hash: 'x' }], {
      returns,
      status: 201,
    })
    expect([response.status, await response.json()]).toEqual([201, [{ user_id: 1, boss: null }]])
    expect(await (await answer(() => reply(409, { why: 1 }), { returns })).json()).toEqual({
      why: 1,
    })
  })

  test('what is sent binds back, through hc', async () => {
    const Rich = t.object({ id: t.int64(), at: t.datetime(), data: t.bytes() })
    const app = new Hono()
    let received
    app.post(
      '/echo',
      routeFor(app)({ params: { body: from.body(Rich) } }, ({ body }) => (received = body)),
    )
    const response = await hc('http://localhost', { fetch: app.request }).echo.$post({
      json: JSON.parse(richText),
    })
    expect([received, await response.text()]).toEqual([rich, richText])
  })
})
