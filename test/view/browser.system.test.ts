import { serve } from '@hono/node-server'
import { Hono } from 'hono'
import { bindForm, t } from 'skep/bind'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { findChromium, launchChromium } from '../support/browser.ts'
import { render } from './render.ts'

const chromium = findChromium('the browser tests of views')

const contexts = `<!doctype html><meta charset="utf-8"><title>{{.}}</title>
<script>var got = {}, ran = false; function run() { ran = true }</script>
<style>#css::before { content: "-{{.}}" } #css { color: {{.}}; margin-left: 7px }</style>
<p id="text">{{.}}</p><textarea>{{.}}</textarea><!-- {{.}} -->
<p id="attributes" data-double="{{.}}" data-single='{{.}}' data-bare={{.}} {{.}}></p>
<p id="css" style="--text: '-{{.}}'; padding-left: 9px"></p>
<a id="query" href="/find?q={{.}}#{{.}}"></a><a id="link" href="{{.}}"></a>
<template><img srcset="{{.}}"></template>
<button onclick="got.handler = {{.}}; got.handlerString = '{{.}}'"></button>
<button {{if false}}disabled {{end}}onclick="got.afterBranch = '{{.}}'"></button>
<a id="scriptLink" href="javascript:void (got.scriptLink = '{{.}}')"></a><iframe srcdoc="<p>{{.}}</p>"></iframe>
<script type="application/json" id="json">{"text": {{.}}}</script>
<script>
  got.value = {{.}}, got.double = "{{.}}", got.single = '{{.}}' // {{.}}
  got.template = \`{{.}}\`, got.substitution = \`\${ {{.}} }\`, got.pattern = /^{{.}}$/.exec(got.value)[0]
</script>`

const awkward = [
  `O'Neil & "Sons" <b> &amp; 1+1 %41 é 🐝`,
  '</title></textarea></style></script>--><script>run()</script>',
  '"><img src=x onerror=run()>',
  "' autofocus tabindex=0 onfocus=run() '",
  '\\"; run(); //',
  '`${run()}`',
  '*/ run() /* \u2028run()\n\\',
  '<!--<script>',
  'javascript:run()',
  'java\tscript:run()',
  'red; } #css { margin-left: 0',
]

const Order = t.object({
  name: t.string(),
  note: t.string().textarea(),
  password: t.string().password(),
  size: t.enum(['s', 'm']),
  gift: t.bool(),
  due: t.datetime(),
  tags: t.array(t.string()).default([]),
  home: t.object({ floor: t.int() }),
})

const formPage = (Form?) =>
  render('<form method="post" novalidate>{{renderform .Order .Form}}<button>Send</button></form>', {
    Order,
    Form,
  })

const app = new Hono()
  .get('/text/:index', (c) => c.html(render(contexts, awkward[c.req.param('index')])))
  .get('/unescaped', (c) => c.html(render(contexts, awkward[1], { mode: 'text' })))
  .get('/form', (c) => c.html(formPage()))
  .post('/form', async (c) => {
    const form = await bindForm(c, Order)
    return form.ok ? c.text(JSON.stringify(form.value)) : c.html(formPage(form))
  })

describe.skipIf(!chromium)('in Chromium', () => {
  let browser, server, page, origin

  beforeAll(async () => {
    const { port } = await new Promise((listening) => {
      server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, listening)
    })
    origin = `http://127.0.0.1:${port}`
    browser = await launchChromium(chromium)
    page = await browser.newPage()
  })

  afterAll(async () => {
    await browser?.close()
    server?.close()
  })

  test('the page does run such text when nothing is escaped', async () => {
    await page.goto(`${origin}/unescaped`)
    expect(await page.evaluate('ran')).toBe(true)
  })

  test.each(awkward)('%j arrives as text in every context, and nothing runs', async (text) => {
    await page.goto(`${origin}/text/${awkward.indexOf(text)}`)
    await page.evaluate(() => document.querySelector('#scriptLink').click())
    await page.waitForFunction('got.scriptLink')
    const { texts, ...rest } = await page.evaluate(() => {
      const find = (selector) => document.querySelector(selector)
      const fromCss = (quoted) =>
        quoted
          .slice(2, -1)
          .replace(
            /\\([\da-f]+) ?|\\(.)/g,
            (_, code, plain) => plain ?? String.fromCodePoint(Number(`0x${code}`)),
          )
      for (const button of document.querySelectorAll('button')) button.click()
      const query = new URL(find('#query').href)
      const style = getComputedStyle(find('#css'))
      const texts = {
        ...got,
        ...Object.fromEntries(
          Object.entries(find('#attributes').dataset).map(([key, value]) => [`data-${key}`, value]),
        ),
        title: find('title').textContent,
        text: find('#text').textContent,
        frame: find('iframe').contentDocument.body.textContent,
        textarea: find('textarea').value,
        query: query.searchParams.get('q'),
        fragment: decodeURIComponent(query.hash.slice(1)),
        json: JSON.parse(find('#json').textContent).text,
        sheet: fromCss(getComputedStyle(find('#css'), '::before').content),
        inline: fromCss(style.getPropertyValue('--text')),
      }
      const counts = [document.querySelectorAll('*').length, find('#attributes').attributes.length]
      return {
        texts,
        ran,
        counts,
        scheme: find('#link').protocol,
        layout: [style.marginLeft, style.paddingLeft],
      }
    })
    expect(Object.keys(texts)).toHaveLength(22)
    for (const [context, value] of Object.entries(texts)) expect(value, context).toBe(text)
    expect(rest).toEqual({ ran: false, counts: [20, 5], scheme: 'http:', layout: ['7px', '9px'] })
  })

  test('a drawn form is filled by its labels, comes back with its text, and binds', async () => {
    await page.goto(`${origin}/form`)
    await page.getByLabel('Name').fill(awkward[2])
    await page.getByLabel('Note').fill('\nsecond line')
    await page.getByLabel('Password').fill('first try')
    await page.getByLabel('Size').selectOption('m')
    await page.getByLabel('Gift').check()
    await page.getByLabel('Due').fill('2024-05-06T07:08')
    await page.getByRole('button').click()
    await page.locator('[aria-invalid]').waitFor()
    expect(await page.locator('[aria-invalid]').getAttribute('name')).toBe('home.floor')
    expect(await page.getByLabel('Password').inputValue()).toBe('')
    await page.getByLabel('Password').fill('second try')
    await page.getByRole('group', { name: 'Home' }).getByLabel('Floor').fill('3')
    await page.getByRole('button').click()
    expect(JSON.parse(await page.locator('pre').textContent())).toEqual({
      name: awkward[2],
      note: expect.stringMatching(/^\r?\nsecond line$/),
      password: 'second try',
      size: 'm',
      gift: true,
      due: '2024-05-06T07:08:00.000Z',
      tags: [],
      home: { floor: 3 },
    })
  })
})
