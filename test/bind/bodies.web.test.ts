import { Hono } from 'hono'
import { BindError, bind, bindForm, binding, input, t } from 'skep/bind'
import { describe, expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'
import {
  chunked,
  formData,
  latin1,
  post,
  sent,
  sentForm,
  sentJson,
  urlEncoded,
  utf16,
} from '../support/requests.ts'

const Name = t.object({ name: t.string() })
const zoe = { value: { name: 'Zoë' } }
const json = '{"name":"Zoë"}'

test.each([
  ['a +json type', json, 'application/vnd.api+json'],
  ['any case', json, 'Application/JSON ; Charset="UTF-8"'],
  ['no type', json, undefined],
  ['a mark', `\ufeff${json}\r\n`, 'application/json'],
  ['UTF-16 with a mark', utf16(`\ufeff${json}`, false), 'application/json; charset=utf-8'],
  ['UTF-16 without', utf16(json), 'application/json'],
  ['declared Latin-1', latin1(json), 'application/json; charset=iso-8859-1'],
  ['undeclared Windows-1252', latin1(json), 'application/json'],
  ['a form in Latin-1', 'name=Zo%EB', `${urlEncoded}; charset=ISO-8859-1`],
  ['an unescaped form from a file', '\ufeffname=Zoë\r\n', urlEncoded],
])('reads %s', async (_, body, type) => {
  expect(await sent(Name, body, type)).toEqual(zoe)
})

test('a declared charset wins over what the bytes could be', async () => {
  expect(await sent(Name, 'name=%C3%A9', `${urlEncoded}; charset=windows-1252`)).toEqual({
    value: { name: 'Ã©' },
  })
  expect(await sent(Name, 'name=%83e', `${urlEncoded}; charset=Shift_JIS`)).toEqual({
    value: { name: 'テ' },
  })
})

test.each([
  [
    json,
    'text/plain',
    415,
    /text\/plain.*application\/json, application\/x-www-form-urlencoded, multipart\/form-data/,
  ],
  [json, urlEncoded, 415, /looks like JSON.*x-www-form-urlencoded/],
  [json, 'application/json; charset=klingon', 415, /klingon/],
  [latin1(json), 'application/json; charset=utf-8', 400, /not valid utf-8/],
  ['{"name":', 'application/json', 400, /not valid JSON/],
  ['{1.0:2}', 'application/json', 400, /not valid JSON/],
  ['x', 'multipart/form-data', 400, /boundary/],
])('names the cause of refusal %#', async (body, type, status, detail) => {
  expect(await sent(Name, body, type)).toMatchObject({
    status,
    detail: expect.stringMatching(detail),
  })
})

test('a named format refuses the others', async () => {
  expect(await sent(Name, json, 'application/json', undefined, 'json')).toEqual(zoe)
  expect(await sent(Name, 'name=a', urlEncoded, undefined, 'json')).toMatchObject({
    status: 415,
    detail: expect.stringMatching(/Use one of: application\/json\.$/),
  })
})

test('an empty body is a missing value', async () => {
  expect(await sentJson(Name, ' ')).toEqual({ errors: { '': 'REQUIRED' } })
  expect(await sent(Name.optional(), undefined)).toEqual({ value: undefined })
})

test('a quoted number and an empty body are named as the cause', () => {
  const messageOf = (schema, value) => schema['~standard'].validate(value).issues[0].message
  expect(messageOf(t.int(), '5')).toBe('Enter a whole number. Leave out the quotes.')
  expect(messageOf(Name, undefined)).toBe('The request has no content.')
})

test('a compressed body is refused by name', async () => {
  const app = new Hono().post('/', (c) => bind(c, Name))
  const response = await app.request('/', {
    method: 'POST',
    body: 'x',
    headers: { 'content-encoding': 'gzip' },
  })
  expect((await response.json()).code).toBe('UNSUPPORTED_MEDIA_TYPE')
})

test('a failure is a problem with every error, on a plain Hono app', async () => {
  const Order = t.object({
    name: t.string().message('Say who you are.'),
    items: t.array(t.object({ qty: t.int().min(1) })),
  })
  let thrown
  const app = new Hono().use(async (c, next) => {
    await next()
    thrown = c.error
  })
  const response = await app
    .post('/', (c) => bind(c, Order))
    .request('/', post('{"items":[{"qty":0}]}', 'application/json'))
  const errors = [
    { path: 'name', in: 'body', code: 'REQUIRED', message: 'Say who you are.' },
    { path: 'items.0.qty', in: 'body', code: 'TOO_SMALL', message: 'Enter 1 or more.' },
  ]
  expect(response.headers.get('content-type')).toBe('application/problem+json')
  expect(await response.json()).toMatchObject({ status: 400, code: 'INVALID_INPUT', errors })
  expect(thrown).toBeInstanceOf(BindError)
  expect(thrown.errors).toEqual(errors)
})

describe('the raw body', () => {
  const bodies = {
    json: () => post(json, 'application/json'),
    form: () => post('name=Zoë', urlEncoded),
    multipart: () => post(formData([['name', 'Zoë']])),
  }

  test.each(Object.keys(bodies))('of %s stays readable, before and after', async (kind) => {
    for (const before of [
      'header',
      'text',
      'arrayBuffer',
      kind === 'json' ? 'json' : 'parseBody',
    ]) {
      const app = new Hono().post('/', async (c) => {
        await c.req[before]()
        return c.json([await bind(c, Name), await bind(c, Name), await c.req.text()])
      })
      const response = await app.request('/', bodies[kind]())
      expect(await response.json()).toEqual([zoe.value, zoe.value, expect.stringContaining('Zoë')])
    }
  })

  test('that was used up says so', async () => {
    const app = new Hono().post('/', async (c) => {
      await c.req.raw.text()
      return c.text(await bind(c, Name).catch((error) => error.code))
    })
    expect(await (await app.request('/', bodies.json())).text()).toBe('BODY_CONSUMED')
  })
})

describe('size', () => {
  const bytes = new TextEncoder().encode(`name=${'a'.repeat(95)}`)

  test.each(['maxMemory', 'maxUploadSize'])('%s is counted while streaming', async (name) => {
    expect(await sentForm(Name, chunked(bytes, 7), { [name]: 100 })).toHaveProperty('value')
    expect(await sentForm(Name, chunked(bytes, 7), { [name]: 99 })).toMatchObject({
      status: 413,
      detail: expect.stringContaining(name),
    })
  })

  test('a false Content-Length does not help, and an endless body is not read on', async () => {
    let pulls = 0
    const body = new ReadableStream({
      pull: (controller) => controller.enqueue(new Uint8Array(pulls++ ? 1000 : 1)),
    })
    const app = new Hono().use(binding({ maxMemory: 5000 })).post('/', (c) => bind(c, Name))
    const response = await app.request('/', { ...post(body), headers: { 'content-length': '5' } })
    expect(response.status).toBe(413)
    expect(pulls).toBeLessThan(100)
  })

  test('limits and the zone come from the config', async () => {
    const { app } = appWith('maxmemory = 30\ntimezone = Asia/Tokyo')
    app.post('/', async (c) => c.json(await bind(c, t.object({ at: t.datetime() }))))
    expect(await (await app.request('/', post('at=2026-01-01T09:00', urlEncoded))).json()).toEqual({
      at: '2026-01-01T00:00:00.000Z',
    })
    expect((await app.request('/', post(bytes, urlEncoded))).status).toBe(413)
  })

  test("the app's own limit is not mistaken for a lost client", async () => {
    const { app } = appWith('maxuploadsize = 30')
    expect(
      (await app.post('/', (c) => bind(c, Name)).request('/', post(chunked(bytes, 7), urlEncoded)))
        .status,
    ).toBe(413)
  })
})

describe('getters', () => {
  async function gettersOf(url, init) {
    let getters
    const app = new Hono().all('/:id?', async (c) => {
      getters = await input(c)
      return c.body(null)
    })
    await app.request(url, init)
    return getters
  }

  test('the path wins over the form, and the form over the query', async () => {
    const form = await gettersOf(
      '/1?id=3&name=q&only=q&tag=q',
      post('id=2&name=f&tag=a&tag=b', urlEncoded),
    )
    expect([form.int('id'), form.string('name'), form.string('only'), form.strings('tag')]).toEqual(
      [1, 'f', 'q', ['a', 'b']],
    )
    expect([form.bool('box'), form.bool('box', true)]).toEqual([false, true])
  })

  test('string and strings never fail', async () => {
    const form = await gettersOf('/?empty=&deep[a]=1&list=a,b&at[1]=y&at[0]=x&at[]=z')
    expect([form.string('none'), form.string('deep'), form.string('empty', 'Tom')]).toEqual([
      '',
      '',
      'Tom',
    ])
    expect([
      form.strings('none'),
      form.strings('none', ['d']),
      form.strings('list'),
      form.strings('at'),
    ]).toEqual([[], ['d'], ['a,b'], ['x', 'y', 'z']])
  })

  test('the rest need a value or a default, and refuse a malformed one', async () => {
    const form = await gettersOf('/?n=200&ol[0]=1&ol[1]=2&user.age=3&f=1.5')
    expect([
      form.uint8('n'),
      form.int64('n'),
      form.float('f'),
      form.int('none', 0),
      form.file('none', null),
    ]).toEqual([200, 200n, 1.5, 0, null])
    expect([form.get('ol', t.array(t.int())), form.int('user.age')]).toEqual([[1, 2], 3])
    expect(() => form.int8('n', 1)).toThrow('n: Enter 127 or less.')
    expect(() => form.int('none')).toThrow(BindError)
  })

  test('files', async () => {
    const form = await gettersOf(
      '/',
      post(
        formData([
          ['f', new File(['1'], 'a')],
          ['f', new File(['22'], 'b')],
        ]),
      ),
    )
    expect([
      form.file('f').name,
      form.files('f').map((file) => file.size),
      form.files('g', []),
      form.string('f'),
    ]).toEqual(['a', [1, 2], [], ''])
  })
})

describe('a form that does not throw', () => {
  const SignUp = t
    .object({
      name: t.string().min(1),
      age: t.int(),
      secret: t.string().password(),
      password2: t.string(),
      tags: t.array(t.string().max(3)).default([]),
      rows: t.array(t.object({ qty: t.int() })).default([]),
      news: t.bool(),
      photo: t.file().optional(),
    })
    .check((form) => form.secret === form.password2, 'Type the same password.', 'password2')

  async function submitted(query, method = 'POST') {
    let form
    const app = new Hono().all('/', async (c) => {
      form = await bindForm(c, SignUp)
      return c.body(null)
    })
    const body = formData([...new URLSearchParams(query), ['photo', new File(['x'], 'me.png')]])
    await (method === 'GET' ? app.request(`/?${query}`) : app.request('/', post(body)))
    return form
  }

  test("gives errors by field and the user's text, without passwords, files or strangers", async () => {
    const form = await submitted(
      'name=&age=+x+&secret=a&password2=a&tags=one&rows[3][qty]=two&news=0&news=on&other=1',
    )
    expect(form.ok).toBe(false)
    expect(form.values).toEqual({
      name: '',
      age: ' x ',
      tags: ['one'],
      'rows.3.qty': 'two',
      news: 'true',
    })
    expect(form.errors).toEqual({
      name: 'This field is required.',
      age: 'Enter a whole number.',
      'rows.3.qty': 'Enter a whole number.',
    })
  })

  test("an item's error is also on its list, which is one control", async () => {
    const { errors } = await submitted('name=a&age=1&secret=a&password2=a&tags=one&tags=three')
    expect(errors).toEqual({
      'tags.1': 'Use at most 3 characters.',
      tags: 'Use at most 3 characters.',
    })
  })

  test('a check across fields lands on one of them', async () => {
    expect((await submitted('name=a&age=1&secret=a&password2=b')).errors).toEqual({
      password2: 'Type the same password.',
    })
  })

  test('a handler adds its own errors', async () => {
    const form = await submitted('name=a&age=1&secret=a&password2=a&news=no', 'GET')
    expect(form).toMatchObject({ ok: true, value: { age: 1, news: false }, errors: {} })
    expect(form.reject('name', 'Taken.').reject('', 'Try again.')).toMatchObject({
      ok: false,
      values: { name: 'a', age: '1' },
      errors: { name: 'Taken.', '': 'Try again.' },
    })
  })
})

test('a document in an undeclared code page of another script is refused, and read once that is named', async () => {
  const Name = t.object({ name: t.string() })
  const cyrillic = latin1('{"name":"\xcc\xee\xf1\xea\xe2\xe0"}')
  expect(await sent(Name, cyrillic, 'application/json')).toMatchObject({
    status: 400,
    code: 'ENCODING_INVALID',
  })
  expect(await sent(Name, cyrillic, 'application/json; charset=windows-1251')).toEqual({
    value: { name: 'Москва' },
  })
  for (const name of ['Größe', 'créée', 'jäääär']) {
    expect(await sent(Name, latin1(JSON.stringify({ name })), 'application/json')).toEqual({
      value: { name },
    })
  }
})
