import { Hono } from 'hono'
import { HttpError } from 'skep'
import { admin } from 'skep/admin'
import { bind, bindForm, t } from 'skep/bind'
import { cachePages, memoryCache } from 'skep/cache'
import { i18n } from 'skep/i18n'
import { memoryCounters, rateLimit } from 'skep/limit'
import { mail } from 'skep/mail'
import { apiDocs } from 'skep/openapi'
import { defineSchema, f } from 'skep/orm'
import { checkViews, createViews, views } from 'skep/view'
import { describe, expect, test } from 'vitest'
import { appWith, memoryHost } from '../support/apps.ts'

const texts = {
  'en-US': { hi: 'Hello' },
  it: { hi: 'Ciao' },
  'nb-NO': {
    hi: 'Hei',
    greet: '<b>Hei</b> %s',
    'Your name': 'Navn <ditt>',
    'Shown to all.': 'Vises for alle.',
    'Post status': 'Status',
    draft: 'Utkast',
    'That name is taken.': 'Navnet er tatt.',
    skep: {
      'min_characters[one]': 'Minst ett tegn.',
      'min_characters[other]': 'Minst %d tegn.',
      'rate_limited[one]': 'Vent ett sekund.',
      'rate_limited[other]': 'Vent %d sekunder.',
      bad_request: 'Ugyldig',
      not_found: 'Ikke funnet',
      no_page: 'Ingenting her.',
      cross_origin: 'Fra et annet nettsted.',
      request: 'forespørsel',
    },
  },
}
const languagesWith = (options = {}) => i18n({ texts }, { default: 'en-US', ...options })
const norwegian = { 'accept-language': 'nb' }
const hello = (c) => c.text(c.var.i18n.t('hi'))
const post = (fields) => ({ method: 'POST', headers: norwegian, body: new URLSearchParams(fields) })

describe('the choice of language', () => {
  const both = 'Cookie, Accept-Language'
  test.each([
    ['/', {}, 'en-US', both],
    ['/', { 'accept-language': 'fr, it;q=0.2, no;q=0.8' }, 'nb-NO', both],
    ['/', { 'accept-language': 'it;q=0, *, ;;q=x,' }, 'en-US', both],
    ['/', { cookie: 'lang=it', ...norwegian }, 'it', 'Cookie'],
    ['/?lang=%0d%0ax', { cookie: 'lang=%zz', ...norwegian }, 'nb-NO', both],
    ['/?lang=nb', { cookie: 'lang=it' }, 'nb-NO', null],
    ['/nb-no/posts', { cookie: 'lang=it' }, 'nb-NO', null],
    ['/it', {}, 'it', null],
    ['/it-support', {}, 'en-US', both],
    ['/ita', {}, 'en-US', both],
    ['/no/posts', {}, 'nb-NO', null],
  ])('%s with %j is %s', async (path, headers, lang, vary) => {
    const app = new Hono()
      .use(languagesWith({ from: ['path', 'query', 'cookie', 'header'] }))
      .get('*', hello)
    const response = await app.request(path, { headers })
    expect(await response.text()).toBe(texts[lang].hi)
    expect([response.headers.get('content-language'), response.headers.get('vary')]).toEqual([
      lang,
      vary,
    ])
  })

  test('a cookie remembers the query, even through a redirect', async () => {
    const cookieOf = async (path, options) => {
      const app = new Hono()
        .use(languagesWith(options))
        .get('/', () => Response.redirect('https://example.com/'))
      return (await app.request(`https://example.com${path}`)).headers.get('set-cookie')
    }
    expect(await cookieOf('/?lang=nb')).toBe(
      'lang=nb-NO; Max-Age=31536000; Path=/; SameSite=Lax; Secure',
    )
    expect(await cookieOf('/?lang=fr')).toBeNull()
    expect(await cookieOf('/?lang=nb', { from: ['query'] })).toBeNull()
  })

  test.each([
    ['before', 2],
    ['after', 4],
  ])('i18n %s cachePages never gives a page in the wrong language', async (order, expectedRuns) => {
    const middleware = [
      languagesWith(),
      cachePages({ store: memoryCache(), ttl: 60, ignoreCookies: true }),
    ]
    let runs = 0
    const app = new Hono()
      .use(...(order === 'before' ? middleware : middleware.reverse()))
      .get('/', (c) => {
        runs++
        return hello(c)
      })
    const pages = []
    for (const headers of [
      norwegian,
      { cookie: 'lang=it', ...norwegian },
      { cookie: 'lang=nb' },
      { 'accept-language': 'it' },
    ]) {
      const response = await app.request('/', { headers })
      expect(response.headers.get('vary')).toContain('Cookie')
      pages.push(await response.text())
    }
    expect([pages, runs]).toEqual([['Hei', 'Ciao', 'Hei', 'Ciao'], expectedRuns])
  })
})

test('i18n after cachePages is cached by its Vary', async () => {
  let runs = 0
  const app = new Hono().use(
    cachePages({ store: memoryCache(), ttl: 60 }),
    languagesWith({ from: ['header'] }),
  )
  app.get('/', (c) => c.text(`${c.var.i18n.t('hi')} ${++runs}`))
  const read = async (lang) =>
    (await app.request('/', { headers: { 'accept-language': lang } })).text()
  expect([await read('nb'), await read('it'), await read('nb'), await read('it')]).toEqual([
    'Hei 1',
    'Ciao 2',
    'Hei 1',
    'Ciao 2',
  ])
})

describe('templates', () => {
  async function render(template, data = {}, options = {}) {
    const { app } = appWith()
    app.use(languagesWith(), views(memoryHost({ 'views/a.tpl': template }), 'views', options))
    app.get('/', (c) => c.var.view('a.tpl', data))
    return (await app.request('/', { headers: norwegian })).text()
  }

  test('escape a translation and its arguments', async () => {
    expect(await render('{{.Lang}} {{i18n .Lang "greet" .Name}}', { Name: '<i>' })).toBe(
      'nb-NO &lt;b&gt;Hei&lt;/b&gt; &lt;i&gt;',
    )
  })

  test("take the language that is given, or else the page's", async () => {
    const template = '{{i18n .Lang "hi"}} {{range .Rows}}{{i18n .Lang "hi"}}{{end}}'
    expect(await render(template, { Rows: [{}, { Lang: 'it' }] })).toBe('Hei HeiCiao')
    expect(await render(template, { Lang: 'it', Rows: [{}] })).toBe('Ciao Ciao')
  })

  test("keep the app's own i18n", async () => {
    expect(
      await render('{{i18n .Lang "hi"}}', {}, { funcs: { i18n: (_, key) => `own ${key}` } }),
    ).toBe('own hi')
  })
})

test("a form's labels, hints, choices and messages are translated", async () => {
  const Post = t.object({
    name: t.string().min(3).label('Your name').describe('Shown to all.'),
    postStatus: t.enum(['draft']),
  })
  const { app } = appWith()
  app.use(languagesWith(), views(memoryHost({ 'views/a.tpl': '{{renderform .Post .Form}}' })))
  app.post('/', async (c) => {
    const form = await bindForm(c, Post)
    return c.var.view('a.tpl', { Post, Form: form.reject('', 'That name is taken.') })
  })
  const page = await (await app.request('/', post({ name: 'A', postStatus: 'draft' }))).text()
  const shown = page.split(/<[^>]*>/).filter((text) => text.trim())
  expect(shown).toEqual([
    'Navnet er tatt.',
    'Navn &lt;ditt&gt;',
    'Vises for alle.',
    'Minst 3 tegn.',
    'Status',
    '—',
    'Utkast',
  ])
  expect(page).toContain('<option value="draft" selected>')
})

test("mail is in its reader's language, not in the request's", async () => {
  const sent = []
  const transport = { name: 'kept', send: async (message) => void sent.push(message) }
  const { app } = appWith()
  app.use(
    languagesWith(),
    views(memoryHost({ 'views/hi.txt': '{{range .Rows}}{{i18n .Lang "hi"}}{{end}}' })),
  )
  app.use(mail({ transport, from: 'a@example.com' }))
  app.get('/', async (c) => {
    const subject = c.var.i18n.in('it').t('hi')
    await c.var.mail.send({
      to: 'b@example.com',
      subject,
      text: { view: 'hi.txt' },
      data: { Lang: 'it', Rows: [{}] },
    })
    return c.body(null, 204)
  })
  await app.request('/', { headers: norwegian })
  expect(sent).toMatchObject([{ subject: 'Ciao', text: 'Ciao' }])
})

test('a set of views takes a translator, and says so when it has none', () => {
  const set = createViews({ main: '{{i18n .Lang "hi"}}' })
  expect(set.render('main', {}, { i18n: languagesWith().in('nb') })).toBe('Hei')
  expect(() => set.render('main', {})).toThrow('skep/i18n')
})

describe('errors', () => {
  function site(options = {}) {
    const languages = languagesWith(options)
    const { app } = appWith('', { before: [languages.refusals] })
    return app
      .use(languages)
      .post('/', async (c) => c.json(await bind(c, t.object({ name: t.string().min(3) }))))
      .get('/limited', rateLimit({ max: 1, per: '1000h', store: memoryCounters() }), hello)
      .get('/own', () => {
        const extensions = { errors: [{ path: 'name', message: 'That name is taken.' }] }
        throw new HttpError(409, 'That name is taken.', { extensions })
      })
  }

  test('a page has the title, the detail and the lang', async () => {
    const response = await site().request('/nowhere', {
      headers: { ...norwegian, accept: 'text/html' },
    })
    expect(await response.text()).toMatch(
      /lang="nb-NO".*<h1>404 Ikke funnet<\/h1><p>Ingenting her\..*forespørsel \w/,
    )
    expect(response.headers.get('vary')).toBe('Accept, Cookie, Accept-Language')
  })

  test('a problem keeps its shape and its codes', async () => {
    expect(await (await site().request('/', post({ name: 'A' }))).json()).toEqual({
      title: 'Ugyldig',
      status: 400,
      code: 'INVALID_INPUT',
      detail: 'name: Minst 3 tegn.',
      errors: [{ path: 'name', in: 'form', code: 'TOO_SMALL', message: 'Minst 3 tegn.' }],
      requestId: expect.any(String),
    })
  })

  test("the app's own, a rate limit's and a cross-site refusal are translated", async () => {
    const app = site()
    const problemAt = async (path, init = { headers: norwegian }) =>
      (await app.request(path, init)).json()
    expect(await problemAt('/own')).toMatchObject({
      detail: 'Navnet er tatt.',
      errors: [{ message: 'Navnet er tatt.' }],
    })
    await app.request('/limited')
    expect((await problemAt('/limited')).detail).toMatch(/^Vent (?:\d+ sekunder|ett sekund)\.$/)
    const crossSite = { method: 'POST', headers: { ...norwegian, 'sec-fetch-site': 'cross-site' } }
    expect((await problemAt('/', crossSite)).detail).toBe('Fra et annet nettsted.')
  })

  test("a reader of English gets skep's English, whatever the default", async () => {
    const titleIn = async (lang) =>
      (await (await site({ default: 'nb' }).request(`/nowhere?lang=${lang}`)).json()).title
    expect([await titleIn('en'), await titleIn('it')]).toEqual(['Not Found', 'Ikke funnet'])
  })
})

test.each([
  ['dev', 'new'],
  ['prod', 'old'],
])('after an edit, %s mode shows the %s text', async (mode, expected) => {
  const files = { 'conf/locale_en.ini': 'hi = old' }
  const { app } = appWith(`runmode = ${mode}`)
  app.use(i18n(memoryHost(files), { default: 'en' })).get('/', hello)
  await app.request('/')
  files['conf/locale_en.ini'] = 'hi = new'
  expect(await (await app.request('/')).text()).toBe(expected)
})

test('a language that Intl lacks is logged once', async () => {
  const { app, logs } = appWith('accesslogs = false')
  app.use(i18n({ texts: { en: {}, qaa: {} } }, { default: 'en' })).get('/', hello)
  await app.request('/')
  await app.request('/')
  expect(logs).toMatchObject([
    { level: 'warn', message: expect.stringMatching(/plural rules.* for qaa/) },
  ])
})

test.each(['/admin/Note/new', '/docs', '/.mail'])(
  "skep's page %s says that it is in English",
  async (path) => {
    const { app } = appWith('runmode = dev')
    const transport = { name: 'unused', send: async () => ({}) }
    app.use(languagesWith(), mail({ transport, from: 'a@example.com' }))
    app.route('/docs', apiDocs(app))
    admin(app, defineSchema({ Note: { id: f.id() } }), {
      authorize: () => true,
      models: { Note: {} },
    })
    const { status, headers } = await app.request(path, { headers: norwegian })
    expect([status, headers.get('content-language')]).toEqual([200, 'en'])
  },
)

test('a check of the views reports i18n, unless something provides it', () => {
  const template = '{{i18n .Lang "hi"}}'
  const host = memoryHost({ 'views/a.tpl': template })
  const unknown = [
    { code: 'TEMPLATE_FUNCTION_UNKNOWN', message: expect.stringContaining('skep/i18n') },
  ]
  expect(checkViews(host)).toMatchObject(unknown)
  expect(checkViews(host, 'views', { i18n: true })).toEqual([])
  expect(checkViews(host, 'views', { funcs: { i18n: String } })).toEqual([])
  expect(createViews({ template }).check()).toMatchObject(unknown)
  expect(createViews({ template }).check({ i18n: true })).toEqual([])
})
