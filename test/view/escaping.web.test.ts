import { html, raw } from 'hono/html'
import { createViews, trusted } from 'skep/view'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { render } from './render.ts'

const show = (source, value) => render(source.replaceAll('@', '{{.value}}'), { value })

test.each([
  ['<b>@</b>', `<'&"+>\0`, '<b>&lt;&#39;&amp;&#34;&#43;&gt;\ufffd</b>'],
  ['1 <@', 'img', '1 &lt;img'],
  ['<textarea><b>@</textarea>', '</textarea>', '<textarea>&lt;b>&lt;/textarea&gt;</textarea>'],
  ['<i id=@>', 'a b=`', '<i id=a&#32;b&#61;&#96;>'],
  ['<i id=@ hidden>', '', '<i id=ZgotmplZ hidden>'],
  ['<i @>', 'Hidden', '<i hidden>'],
  ['<i @="1">', 'onload', '<i ZgotmplZ="1">'],
  ['<i @="1">', 'formaction', '<i ZgotmplZ="1">'],
  ['<a href="@">', ' JavaScript:go()', '<a href="#ZgotmplZ">'],
  ['<use xlink:href="@">', 'data:,a', '<use xlink:href="#ZgotmplZ">'],
  ['<a href="@">', '/a:b/ü %41%', '<a href="/a:b/%c3%bc%20%41%25">'],
  ['<a href="/@?to=@#@">', 'a/b', '<a href="/a/b?to=a%2fb#a%2fb">'],
  ['<a href="/&quest;@">', 'a&b', '<a href="/&quest;a%26b">'],
  ['<img srcset="@">', 'a.png 2x, data:,b', '<img srcset="a.png 2x,#ZgotmplZ,b">'],
  [
    '<script>f(@)</script>',
    { b: [null], a: '</\u2028' },
    '<script>f({"a":"\\u003c/\\u2028","b":[null]})</script>',
  ],
  ['<script>1-@</script>', -1, '<script>1- -1 </script>'],
  [
    '<script>@</script>',
    [5n, new Date(0), Uint8Array.of(1)],
    '<script>["5","1970-01-01T00:00:00.000Z","AQ=="]</script>',
  ],
  ['<script>@</script>', new Map().set('k', new Set([1])), '<script>{"k":[1]}</script>'],
  ['<script>"\\"@"</script>', '"\\', '<script>"\\"\\u0022\\\\"</script>'],
  ['<script>`@`</script>', '${a}`', '<script>`\\u0024\\u007ba\\u007d\\u0060`</script>'],
  ['<script>`${f({a:@})}@`</script>', '$', '<script>`${f({a:"$"})}\\u0024`</script>'],
  ['<script>return /[/]@/</script>', 'a.', '<script>return /[/]a\\./</script>'],
  ['<script>n++ /@</script>', 'a.', '<script>n++ /"a."</script>'],
  ["<script>a// it's @\nb/*\n*/@</script>", 'x', '<script>a\nb\n"x"</script>'],
  ["<script><!-- it's\n@</script>", 'x', '<script><!-- it\'s\n"x"</script>'],
  ['<script type="">@</script>', 'x', '<script type="">"x"</script>'],
  [
    '<script type="Text/JavaScript; a">@</script>',
    'x',
    '<script type="Text/JavaScript; a">"x"</script>',
  ],
  ['<script type="text/x-row">@</script>', '<', '<script type="text/x-row">&lt;</script>'],
  ['<i onclick="f(&quot;@&quot;,@)">', "'", '<i onclick="f(&quot;\\u0027&quot;,&#34;&#39;&#34;)">'],
  ['<i style="top:@">', '-2.5em', '<i style="top:-2.5em">'],
  ['<i style="top:@">', 'e\\78 pression', '<i style="top:ZgotmplZ">'],
  ['<style>a{b:@}</style>', '<b>', '<style>a{b:ZgotmplZ}</style>'],
  ['<style>a{b:"@"}/* c */</style>', '"a', '<style>a{b:"\\22 a"} </style>'],
  [
    '<style>a{b:url(/@);c:url(@)}</style>',
    'x:)',
    '<style>a{b:url(/x:%29);c:url(#ZgotmplZ)}</style>',
  ],
  ['a<!-- @ -->b', 'x', 'ab'],
  ['<input {{if .value}}checked{{end}} id={{if .value}}@{{end}}>', 'a', '<input checked id=a>'],
  ['<a {{if 1}}download {{end}}href="@">', 'javascript:go()', '<a download href="#ZgotmplZ">'],
  ['<a {{if 0}}data-{{end}}href="@">', 'javascript:go()', '<a href="#ZgotmplZ">'],
  ['<i {{if 0}}hidden {{end}}onclick="f(@)">', 'go()', '<i onclick="f(&#34;go()&#34;)">'],
  ['<i data-{{"a"}}-url="@">', 'x:y', '<i data-a-url="x:y">'],
  ['<iframe srcdoc="<p>@</p>">', '<b>', '<iframe srcdoc="<p>&amp;lt;b&amp;gt;</p>">'],
  ['<iframe srcdoc="{{.value | html}}">', '<b>', '<iframe srcdoc="&amp;lt;b&amp;gt;">'],
  ['<a href="javascript:drop(@)">', -1.5, '<a href="javascript:drop(-1.5)">'],
  ['<a href="javascript:drop(@)">', 'a.b', '<a href="javascript:drop(a%5cu002eb)">'],
  [
    `<a href="JavaScript:a?f('@'):0">`,
    "a'%27",
    `<a href="JavaScript:a?f('a%5cu0027%5cu002527'):0">`,
  ],
  ['<a href="{{if 0}}javascript:;{{else}}/@{{end}}">', 'a.b', '<a href="/a.b">'],
  ['<b>{{.value | html}}</b>', '<+', '<b>&lt;+</b>'],
  ['<a href="?{{urlquery .value}}">', 'a/', '<a href="?a%2F">'],
])('%s with %o', (source, value, expected) => expect(show(source, value)).toBe(expected))

test.each([
  ['@', trusted.html('<b>&amp;</b>'), '<b>&amp;</b>'],
  ['@', raw('<hr>'), '<hr>'],
  ['@', html`<b>${'<'}</b>`, '<b>&lt;</b>'],
  [
    '<i title="@">',
    trusted.html('<b a=">">"x"</b> &amp;<script>y</script>'),
    '<i title="&#34;x&#34; &amp;">',
  ],
  ['<title>@</title>', trusted.html('<b>&amp;'), '<title>&lt;b&gt;&amp;</title>'],
  ['<script>@</script>', trusted.html('<'), '<script>"\\u003c"</script>'],
  ['<iframe srcdoc="@">', trusted.html('<b>&amp;'), '<iframe srcdoc="&lt;b&gt;&amp;amp;">'],
  ['<a href="javascript:@">', trusted.js('a.go'), '<a href="javascript:a.go">'],
  ['<i @>', trusted.attribute('dir="rtl"'), '<i dir="rtl">'],
  ['<a href="@">', trusted.url('tel:1 2'), '<a href="tel:1%202">'],
  ['<img srcset="@">', trusted.srcset('a 1.5x'), '<img srcset="a 1.5x">'],
  ['<script>@</script>', trusted.js('go()'), '<script>go()</script>'],
  ['<script>"@"</script>', trusted.jsString('\\n"'), '<script>"\\n\\u0022"</script>'],
  ['<i style="@">', trusted.css('top: calc(1px)'), '<i style="top: calc(1px)">'],
  ['@', trusted.js('<b>'), '&lt;b&gt;'],
  ['@', { isEscaped: true, kind: 'html', a: '<' }, 'map[a:&lt; isEscaped:true kind:html]'],
])('trust holds only in its own context: %s with %s', (source, value, expected) => {
  expect(show(source, value)).toBe(expected)
})

test('a template is escaped anew for each context that calls it', () => {
  const source =
    '{{define "v"}}{{.}}{{end}}<a href="?{{template "v" .}}" onclick="{{template "v" .}}">{{template "v" .}}'
  expect(render(source, '<')).toBe('<a href="?%3c" onclick="&#34;\\u003c&#34;">&lt;')
})

test('a template can leave its caller in another context, each time it is called', () => {
  const source = '{{define "a"}}<a href="{{end}}{{template "a"}}{{.}}">{{template "a"}}{{.}}">'
  expect(render(source, 'x:')).toBe('<a href="#ZgotmplZ"><a href="#ZgotmplZ">')
})

test('a template that calls itself may end in a new context', () => {
  const source =
    '{{define "a"}}{{if .}}{{template "a"}}{{else}}<a title="{{end}}{{end}}{{template "a" .}}{{.}}">'
  expect(thrownBy(() => render(source, 1)).code).toBe('TEMPLATE_CONTEXT')
  const list =
    '{{define "l"}}[{{range .}}{{template "l" .}},{{end}}]{{end}}<script>{{template "l" .}}</script>'
  expect(render(list, [[], [[]]])).toBe('<script>[[],[[],],]</script>')
})

test.each([
  '{{if .}}<i {{end}}>',
  '{{range .}}<i title="{{end}}',
  '{{range .}}<i {{if .}}{{break}}{{end}}>{{end}}',
  '<a href="{{if .}}?{{end}}{{.}}">',
  '<script>{{if .}}a{{end}}/b/</script>',
  '<script>/[{{.}}]/</script>',
  '<script>"\\{{.}}"</script>',
  '<script>f()',
  '<iframe srcdoc="<script>{{.}}</script>">',
  '<iframe srcdoc="&lt;a href={{.}}>">',
  '<iframe srcdoc="<{{.}}">',
  '<a href="{{if .}}javascript:{{else}}/{{end}}{{.}}">',
  '<i a"b>',
  '<i a=b"c>',
  '<i =a>',
  '{{. | html | print}}',
  '<i id={{. | html}}>',
])('%s has no one safe reading', (source) =>
  expect(thrownBy(() => render(source)).code).toBe('TEMPLATE_CONTEXT'),
)

test('text templates escape nothing, and are escaped where HTML uses them', () => {
  const views = createViews({
    'a.txt': '<{{.v}}> <!-- b',
    'b.txt.tpl': '{{.v}}',
    c: '{{template "b.txt.tpl" .}}',
    l: '{{.LayoutContent}}',
  })
  expect(views.render('a.txt', { v: '&' })).toBe('<&> <!-- b')
  expect(views.render('c', { v: '&' })).toBe('&amp;')
  expect(views.render('b.txt.tpl', { v: '<' }, { layout: 'l' })).toBe('&lt;')
})
