import { parseConfig } from 'skep/config'
import { createViews } from 'skep/view'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { render, text } from './render.ts'

const at = new Date('2024-03-05T21:07:09.120Z')
const data = {
  list: [4, 5, 6],
  map: { a: { 1: 'x' } },
  byId: new Map([[7, 'y']]),
  big: 2n ** 60n,
  at,
  later: new Date(2e12),
}

test.each([
  ['and 1 "" (index .list 9)', ''],
  ['or 0 "b" (index .list 9)', 'b'],
  [
    'print (eq 2 1 2) (ne "a" "b") (lt 1 1.5) (gt .big 1) (le .at .later) (eq .absent nil) (not 0)',
    `${'true '.repeat(6)}true`,
  ],
  ['print (len "é") (len .list) (len .map) (len .byId)', '2 3 1 1'],
  ['print (index .map "a" "1") (index .byId 7) (index "a" 0)', 'xy97'],
  ['print (slice .list 1) (slice "héllo" 1 3)', '[5 6]é'],
  ['print 1 2 "a" 3 nil', '1 2a3 <nil>'],
  ['println 1 "a"', '1 a\n'],
  ['print 1234567.5 0.00001 1e21 .big', '1.2345675e+06 1e-05 1e+21 1152921504606846976'],
  ['js "<\'=\\n"', "\\u003C\\'\\u003D\\u000A"],
  ['urlquery "a b/"', 'a+b%2F'],
  ['printf "%5s|%-5s|%.2s|%q|%x" "é" "b" "🐝🐝🐝" "a\\n" "hi"', '    é|b    |🐝🐝|"a\\n"|6869'],
  [
    'printf "%05d|%+d|%#x|%b|%o|%c|%U|%q|%d" -4 4 255 5 8 233 233 97 .big',
    "-0004|+4|0xff|101|10|é|U+00E9|'a'|1152921504606846976",
  ],
  [
    'printf "%.2f|%.0f|%.2f|%08.2f|%.1e|%.3g|%.1f" 7 2.5 0.125 -1.005 1250.0 9999.5 0.96',
    '7.00|2|0.12|-0001.00|1.2e+03|1e+04|1.0',
  ],
  ['printf "%*d|%[1]d|%t|%%" 3 1 true', '  1|3|%!t(int=1)|%'],
  ['printf "%d %s" "a"', '%!d(string=a) %!s(MISSING)'],
  ['printf "%02d" .list 1', '[04 05 06]%!(EXTRA int=1)'],
  ['printf "%T %#v" 1.5 .list', 'float64 []interface {}{4, 5, 6}'],
  ['substr "añb🐝c" 1 3', 'ñb🐝'],
  ['print (substr "abc" -1 2) (substr "abc" 4 9) (substr "" 1 1)', 'abbc'],
  ['html2str "<style>a</style><p>one two</p> <P>three</P><script>b</script>"', 'one two\nthree'],
  ['htmlquote " <a b> “c” "', '&lt;a&nbsp;b&gt;&nbsp;&ldquo;c&rdquo;'],
  ['htmlunquote " &lt;&#39;&#x41;&yuml;&rdquo;&hellip;&sol;&amp;lt;&zz; "', "<'Aÿ”…/&lt;&zz;"],
  [
    'print (compare " 1" 1) (compare_not 1 2) (not_nil 0) (not_null .absent)',
    'true true true false',
  ],
  ['print (map_get .map "a" 1) (map_get .byId "7") (map_get .map "b" "c")', 'xy<nil>'],
  ['assets_js "/a.js?x=\\"&"', '<script src="/a.js?x=%22&amp;"></script>'],
  ['assets_css "javascript:a"', '<link href="#ZgotmplZ" rel="stylesheet" />'],
  [
    'dateformat .at "Mon Jan _2 3:04:05.000PM 06 MST Z07:00 002"',
    'Tue Mar  5 9:07:09.120PM 24 UTC Z 065',
  ],
  ['date .at "l, F j Y \\\\a\\\\t g:i a (n/d) 1|"', 'Tuesday, March 5 2024 at 9:07 pm (3/05) 1|'],
  ['date .absent "Y"', ''],
  ['print (.at.Format "2006") .at.Year .at.Month (.at.Before .later)', '20242024Marchtrue'],
  ['.at', '2024-03-05 21:07:09.12 +0000 UTC'],
])('%s gives %j', (action, expected) => expect(text(`{{${action}}}`, data)).toBe(expected))

test.each([
  'len 1',
  'len',
  'not 1 2',
  'and',
  'eq 1 "1"',
  'eq .list .list',
  'lt true false',
  'index .list -1',
  'index .absent 0',
  'slice .list 2 1',
  'call 1',
  'date "soon" "Y"',
  'urlfor "a"',
  'config "String" "a"',
  'renderform .map',
])('%s is refused', (action) =>
  expect(thrownBy(() => text(`{{${action}}}`, data)).code).toBe('TEMPLATE_RENDER'),
)

test('times are shown in the given zone, and a calendar date stays on its day', () => {
  const show = (value, timeZone) => text('{{date . "Y-m-d H:i P T"}}', value, { timeZone })
  expect(show(at, 'Asia/Kathmandu')).toBe('2024-03-06 02:52 +05:45 +0545')
  expect(show(new Date('2024-07-01T00:00Z'), 'Europe/Oslo')).toBe('2024-07-01 02:00 +02:00 CEST')
  expect(show('2024-01-01', 'America/New_York')).toBe('2024-01-01 00:00 -05:00 EST')
})

test('config reads typed values and falls back', () => {
  const config = parseConfig('size = 3\nopen = off')
  const source =
    '{{config "Int" "size" 0 | printf "%02d"}} {{config "Bool" "open" true}} {{config "String" "x" "y"}}'
  expect(text(source, {}, { config })).toBe('03 false y')
})

test("str2html's result is trusted and htmlquote's is not", () => {
  expect(render('{{str2html "<b>"}}{{htmlquote "<"}}')).toBe('<b>&amp;lt;')
})

test("the app's functions are escaped like any value, and replace built-in ones", () => {
  const funcs = { wrap: (mark, word) => mark + word + mark, len: () => 'mine', or: () => 'too' }
  expect(render('{{"a" | wrap "<"}} {{len}} {{or 1}}', {}, { funcs })).toBe('&lt;a&lt; mine too')
  expect(thrownBy(() => createViews({}, { funcs: { 'a-b': () => 1 } })).code).toBe(
    'TEMPLATE_FUNCTION_INVALID',
  )
})
