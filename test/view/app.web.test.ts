import { Hono } from 'hono'
import { createApp, named } from 'skep'
import { checkViews, createViews, views } from 'skep/view'
import { describe, expect, test, vi } from 'vitest'
import { memoryHost, thrownBy } from '../support/apps.ts'

const body = async (app, path = '/') => (await app.request(path)).text()

describe('names', () => {
  const site = createViews({
    layout: '[{{block "title" .}}Site{{end}}|{{.LayoutContent}}|{{.Side}}|{{.name}}]',
    a: '{{define "title"}}A{{end}}<i>{{.name}}</i>',
    b: '{{define "title"}}B{{end}}b',
    c: 'c',
    side: '<b>{{.name}}</b>',
  })

  test("each page fills the layout's blocks for itself", () => {
    const pages = ['a', 'b', 'c', 'a'].map((page) =>
      site.render(page, { name: '&' }, { layout: 'layout' }),
    )
    expect(pages).toEqual([
      '[A|<i>&amp;</i>||&amp;]',
      '[B|b||&amp;]',
      '[Site|c||&amp;]',
      '[A|<i>&amp;</i>||&amp;]',
    ])
  })

  test('sections and the layout see the getters of the data, which is left as it was', () => {
    class Page {
      #name = 'n'
      get name() {
        return this.#name
      }
    }
    const data = Object.freeze(new Page())
    expect(site.render('c', data, { layout: 'layout', sections: { Side: 'side', Foot: '' } })).toBe(
      '[Site|c|<b>n</b>|n]',
    )
  })

  test('a page can extend a base through a middle template', () => {
    const set = createViews({
      base: '({{block "body" .}}none{{end}})',
      wide: '{{template "base" .}}{{define "body"}}wide {{block "main" .}}{{end}}{{end}}',
      one: '{{template "wide" .}}{{define "main"}}1{{end}}',
      two: '{{template "base" .}}',
    })
    expect([set.render('one'), set.render('two')]).toEqual(['(wide 1)', '(none)'])
  })

  test('an include may name a file without its folder, as after ParseGlob', () => {
    const set = createViews({
      'pages/home.html':
        '{{template "base.html" .}}{{define "body"}}{{template "row.html"}}{{end}}',
      'pages/row.html': 'near',
      'layouts/base.html': '[{{block "body" .}}{{end}}]',
      'layouts/row.html': 'far',
      'torn.html': '{{template "row.html"}}',
    })
    expect(set.render('pages/home.html')).toBe('[near]')
    expect(() => set.render('torn.html')).toThrow(
      'pages/row.html, layouts/row.html. Give its path.',
    )
  })

  test('includes go by path, by relative path or by define, nearest first', () => {
    const set = createViews({
      'posts/list.tpl':
        '{{template "top.tpl"}}{{template "../top.tpl"}}{{template "row"}}{{template "far"}}',
      'posts/parts.tpl': '{{define "row"}}post{{end}}',
      'users/parts.tpl': '{{define "row"}}user{{end}}{{define "far"}}!{{end}}',
      'top.tpl': '^',
      'vague.tpl': '{{template "row"}}',
      'broken.tpl': '{{define "lost"}}{{if}}',
    })
    expect(set.render('posts/list.tpl')).toBe('^^post!')
    expect(set.render('far')).toBe('!')
    expect(thrownBy(() => set.render('vague.tpl')).message).toContain(
      'posts/parts.tpl, users/parts.tpl',
    )
    expect(thrownBy(() => set.render('lost')).template).toBe('broken.tpl')
    expect(thrownBy(() => set.render('top')).message).toContain('Did you mean "top.tpl"?')
  })
})

describe('the middleware', () => {
  const files = {
    'views/layout.html': '<main>{{.User}}:{{.LayoutContent}}</main>',
    'views/a.tpl': '{{.Word}}',
    'views/mail/hi.txt': 'Hi {{.Word}}',
    'views/bad.gohtml': 'half {{index .Word 99}}',
  }

  test('answers on a plain Hono app, with a status and a choice of layout', async () => {
    const app = new Hono()
      .use(views(memoryHost(files), 'views', { layout: 'layout.html' }))
      .get('/', (c) => c.var.view('a.tpl', { Word: '<' }, { status: 422 }))
      .get('/bare', (c) => c.var.view('a.tpl', { Word: 1 }, { layout: false }))
      .get('/text', (c) => c.var.view('mail/hi.txt', { Word: '<' }))
      .get('/mail', (c) => c.json(c.var.view.render('a.tpl', { Word: 'm' })))
      .get('/bad', (c) => c.var.view('bad.gohtml', { Word: 'a' }))
      .onError((error, c) => c.text(error.code, 500))
    const page = await app.request('/')
    expect([page.status, await page.text()]).toEqual([422, '<main>:&lt;</main>'])
    expect(page.headers.get('content-type')).toMatch(/^text\/html; ?charset=utf-8$/i)
    expect((await app.request('/text')).headers.get('content-type')).toMatch(/^text\/plain/)
    const others = await Promise.all(
      ['/bare', '/text', '/mail', '/bad'].map((path) => body(app, path)),
    )
    expect(others).toEqual(['1', 'Hi <', '"m"', 'TEMPLATE_RENDER'])
  })

  test('shared data is loaded once, only for a page, and stays with its request', async () => {
    let loads = 0
    const app = new Hono()
      .use(views(memoryHost(files), 'views', { layout: 'layout.html' }))
      .use((c, next) => {
        c.var.view.share({ Word: 'shared' })
        c.var.view.share(async () => ({ loads: loads++, User: c.req.query('user') }))
        return next()
      })
      .get('/', (c) => c.var.view('a.tpl').then(() => c.var.view('a.tpl', { Word: 'own' })))
      .get('/mail', (c) => c.text(c.var.view.render('mail/hi.txt', { Word: 'you' })))
    expect([await body(app, '/mail'), loads]).toEqual(['Hi you', 0])
    const pages = await Promise.all([body(app, '/?user=a'), body(app, '/?user=b')])
    expect([...pages, loads]).toEqual(['<main>a:own</main>', '<main>b:own</main>', 2])
  })

  function appOf(conf, source) {
    const own = {
      'conf/app.conf': `accesslogs = false\nviewspath = pages\n${conf}`,
      'pages/a.tpl': source,
    }
    const host = memoryHost(own)
    const app = createApp(host)
      .use(views(host))
      .get('/:id?', named('home'), (c) => c.var.view('a.tpl', { At: new Date(0) }))
    return { app, own, host }
  }

  test('takes the folder, delimiters, zone and routes from the app', async () => {
    const conf = 'templateleft = [[\ntemplateright = ]]\ntimezone = Asia/Tokyo\nappname = Hive'
    const { app } = appOf(
      conf,
      '[[config "String" "appname" ""]] [[date .At "H"]] <a href="[[urlfor "home" ":id" "a b" "p" 2 "q" .No]]">',
    )
    expect(await body(app)).toBe('Hive 09 <a href="/a%20b?p=2">')
  })

  test.each([
    ['dev', 'new'],
    ['prod', 'old'],
  ])('after an edit, %s mode shows the %s file', async (mode, expected) => {
    const { app, own, host } = appOf(`runmode = ${mode}`, 'old')
    expect(await body(app)).toBe('old')
    const read = vi.spyOn(host.files, 'read')
    own['pages/a.tpl'] = 'new'
    expect(await body(app)).toBe(expected)
    expect(read.mock.calls.length > 0).toBe(mode === 'dev')
  })
})

describe('checking', () => {
  const places = (files, options?) =>
    checkViews(memoryHost(files), 'v', options).map((e) => `${e.template}:${e.line} ${e.code}`)

  test('gives each fault once, without rendering', () => {
    const files = {
      'v/a.tpl': '\n{{if}}',
      'v/b.tpl': '{{template "a.tpl"}}',
      'v/c.tpl': '<a href="',
      'v/d.tpl': '{{define "unused"}}{{template "gone"}}{{end}}',
      'v/e.tpl': '{{nope}}',
      'v/f.tpl': '{{index .a 9}}{{define "title"}}<b {{end}}',
      'v/layout.tpl': '{{block "title" .}}{{end}}{{if .a}}"{{end}}{{.LayoutContent}}',
    }
    expect(places(files, { layout: 'layout.tpl' })).toEqual([
      'a.tpl:2 TEMPLATE_SYNTAX',
      'c.tpl:1 TEMPLATE_CONTEXT',
      'd.tpl:1 TEMPLATE_NOT_FOUND',
      'e.tpl:1 TEMPLATE_FUNCTION_UNKNOWN',
      'layout.tpl:1 TEMPLATE_CONTEXT',
    ])
  })

  test('passes parts that make sense only where they are used, and other files', () => {
    const files = {
      'v/base.tpl': '{{template "open.tpl"}}">{{template "body" .}}',
      'v/open.tpl': '<a title="',
      'v/a.tpl': '{{template "base.tpl"}}{{define "body"}}a{{end}}',
      'v/b.tpl': '{{template "base.tpl"}}{{define "body"}}b{{end}}',
      'v/mail.txt': '<{{.}} <a b="',
      'v/._a.tpl': '{{',
      'v/notes.md': '{{',
    }
    expect(places(files)).toEqual([])
  })

  test('finds a fault in a template that only includes itself', () => {
    expect(
      places({ 'v/a.tpl': '{{if .}}{{template "a.tpl"}}{{end}}<a b"c>', 'v/b.tpl': '' }),
    ).toEqual(['a.tpl:1 TEMPLATE_CONTEXT'])
  })

  test('names a folder that has no templates', () => {
    expect(thrownBy(() => places({})).code).toBe('VIEWS_FOLDER_EMPTY')
  })
})
