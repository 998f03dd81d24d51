import * as fc from 'fast-check'
import { createViews, TemplateError } from 'skep/view'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'
import { render } from './render.ts'

test('an error gives the place, shows the line and names the page', () => {
  const views = createViews({
    page: '{{template "row" .}}',
    row: 'one\n\t<b>{{.user.name}}</b>\nthree',
  })
  const fault = thrownBy(() => views.render('page', { user: null }))
  expect(fault).toMatchObject({ code: 'TEMPLATE_RENDER', template: 'row', line: 2, column: 12 })
  expect(fault.message.split('\n')).toEqual([
    'row:2:12: Cannot read .name of nil. Guard it with "with" or "if".',
    '  \t<b>{{.user.name}}</b>',
    '  \t          ^',
    '  while rendering page',
  ])
})

test.each([
  ['a\n{{if 1}}', 'TEMPLATE_SYNTAX', '2:3: This if has no end'],
  ['{{.a', 'TEMPLATE_SYNTAX', '1:1: This action is never closed'],
  ['{{"a}}', 'TEMPLATE_SYNTAX', '1:3: This quote'],
  ['{{print “a”}}', 'TEMPLATE_SYNTAX', 'straight quotes'],
  ['{{print\u00a01}}', 'TEMPLATE_SYNTAX', 'U+00a0'],
  ["{{print 'ab'}}", 'TEMPLATE_SYNTAX', 'double quotes'],
  ['{{if .a == 1}}', 'TEMPLATE_SYNTAX', '1:9: Unexpected = in an action. Operators are functions'],
  ['{{if .a || .b}}', 'TEMPLATE_SYNTAX', 'Operators are functions'],
  ['{{.a[0]}}', 'TEMPLATE_SYNTAX', 'with index'],
  ['{{ /* a */ }}', 'TEMPLATE_SYNTAX', 'right after the delimiter'],
  ['{{$x}}', 'TEMPLATE_SYNTAX', 'A variable lasts'],
  ['{{Name}}', 'TEMPLATE_FUNCTION_UNKNOWN', 'write .Name'],
  ['{{if 1}}{{elseif 2}}', 'TEMPLATE_FUNCTION_UNKNOWN', '"else if"'],
  ['{{if 1}}{{endif}}', 'TEMPLATE_FUNCTION_UNKNOWN', 'closes with "end"'],
  ['{{end}}', 'TEMPLATE_SYNTAX', 'belongs to nothing'],
  ['{{break}}', 'TEMPLATE_SYNTAX', 'inside a range'],
  ['{{09}}', 'TEMPLATE_SYNTAX', 'not a number'],
  ['{{$item := 1}}{{$itme}}', 'TEMPLATE_SYNTAX', 'Did you mean "$item"?'],
  ['{{define "a"}}1{{end}}{{define "a"}}2{{end}}', 'TEMPLATE_SYNTAX', 'twice'],
  ['{{prinft 1}}', 'TEMPLATE_FUNCTION_UNKNOWN', 'Did you mean'],
  ['{{template "mian"}}', 'TEMPLATE_NOT_FOUND', 'Did you mean "main"?'],
  ['<p>\n<a b"c>', 'TEMPLATE_CONTEXT', '2:4:'],
  ['{{template "main"}}', 'TEMPLATE_RECURSION', 'more than 500 deep'],
  ['{{.loop}}', 'TEMPLATE_RECURSION', 'contains itself'],
  ['{{.pending}}', 'TEMPLATE_RENDER', 'Await it'],
  ['{{if .pending}}{{end}}', 'TEMPLATE_RENDER', 'Await it'],
  ['{{range "abc"}}{{end}}', 'TEMPLATE_RENDER', 'over a string'],
  ['{{range 1000001}}{{end}}', 'TEMPLATE_RENDER', 'above 1000000'],
  ['{{.absent 1}}', 'TEMPLATE_RENDER', 'not a method'],
])('%j is %s', (source, code, words) => {
  const loop = []
  loop.push(loop)
  const fault = thrownBy(() => render(source, { loop, pending: Promise.resolve() }))
  expect(fault.message).toContain(words)
  expect(fault.code).toBe(code)
})

test("what the app's own code throws is the cause", () => {
  const cause = new Error('no honey')
  const fail = () => {
    throw cause
  }
  expect(thrownBy(() => render(' {{fail}}', {}, { funcs: { fail } }))).toMatchObject({
    cause,
    column: 4,
  })
  expect(
    thrownBy(() => render('{{.a}}', Object.defineProperty({}, 'a', { get: fail }))).cause,
  ).toBe(cause)
})

/** Whether a source renders. Anything but a result or an error with a true place fails the test. */
function renders(source) {
  try {
    return typeof render(source, { a: [1, { a: null }] }) === 'string'
  } catch (fault) {
    if (!(fault instanceof TemplateError)) throw fault
    expect(fault.column - 1).toBeLessThanOrEqual(source.split('\n')[fault.line - 1].length)
    expect(fault.message.length).toBeLessThan(1000)
    return false
  }
}

test('any source gives a template or a located error', async () => {
  const words = fc.constantFrom(
    ...'. .a $ $x := = , | ( ) 1 -2.5 "s" `r` nil len index printf and html else end'.split(' '),
  )
  const action = fc.array(words, { maxLength: 4 }).map((list) => `{{${list.join(' ')}}}`)
  const markup = fc.constantFrom(
    ...'<a| href=| onclick=|"|>|<script>|</script>|<style>|/*|/|`|${|}|\\|<!--|\n|{{|}}|{{.}}'.split(
      '|',
    ),
  )
  const opener = fc.constantFrom('if .a', 'with $x := .a', 'range $.a', 'block "b" .', 'define "c"')
  const { source } = fc.letrec((tie) => ({
    source: fc.array(tie('piece'), { maxLength: 4 }).map((pieces) => pieces.join('')),
    piece: fc.oneof(
      { maxDepth: 4 },
      markup,
      action,
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constantFrom(
        '{{template "c" .}}',
        '{{template "main"}}',
        '{{break}}',
        '{{else}}',
        '{{.a}}',
      ),
      fc.tuple(opener, tie('source')).map(([open, body]) => `{{${open}}}${body}{{end}}`),
    ),
  }))
  const outcomes = (await fc.sample(source, { seed: 7, numRuns: 5000 })).map(renders)
  expect(outcomes.filter(Boolean).length).toBeGreaterThan(500)
  expect(outcomes.filter((rendered) => !rendered).length).toBeGreaterThan(500)
})

// At these sizes work that grew faster than the source would not end within the runner's limit.
const many = 50_000

test.each([
  ['actions', '<b>{{.b}}</b>'.repeat(many), true],
  ['else if', `{{if 0}}${'{{else if 0}}'.repeat(many)}{{end}}`, true],
  ['variables', '{{$x := $}}'.repeat(many), true],
  ['attributes', `<a ${'b="c" '.repeat(many * 4)}>`, true],
  ['script tokens', `<script>${'a++/"b"/*c*/;'.repeat(many * 2)}</script>`, true],
  [
    'spaces',
    `a${' '.repeat(many * 20)}b{{- 1${' '.repeat(many * 20)}}}<style>url${' '.repeat(many * 20)}</style>`,
    true,
  ],
  ['a long string', `{{"${'a\\n'.repeat(many * 10)}"}}`, true],
  [
    'loops that each change the context',
    `<script>${'{{range .b}}a;'.repeat(90)}${'b{{end}}'.repeat(90)}</script>`,
    true,
  ],
  ['a long name', `{{${'a'.repeat(many * 20)}}}`, false],
  ['blocks', '{{if 1}}'.repeat(many), false],
  ['parentheses', `{{${'('.repeat(many)}}}`, false],
  ['fields', `{{${'.a'.repeat(many)}}}`, false],
  ['pipes', `{{1${'|print'.repeat(many)}}}`, false],
  ['template literals', `<script>${'`${'.repeat(many)}`, false],
  [
    'ever new contexts',
    '<script>{{block "a" .}}`${ {{template "a"}} { {{template "a"}}{{end}}',
    false,
  ],
  [
    'includes',
    Array.from({ length: 5000 }, (_, n) => `{{define "${n}"}}{{template "${n + 1}"}}{{end}}`)
      .join('')
      .concat('{{template "0"}}'),
    false,
  ],
])('work stays in proportion to a source of many %s', (_, source, outcome) =>
  expect(renders(source)).toBe(outcome),
)

test('a seeded repetition of any fragment stays in proportion too', async () => {
  const pieces = [
    '{{.b}}',
    '{{',
    '-}} ',
    '<a ',
    '<',
    'b=',
    '"',
    '/',
    '*',
    '\\',
    '&#',
    '1',
    ' ',
    '\n',
    '`',
    'url(',
    '+',
    '<!--',
  ]
  const fragment = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 3 })
  const start = fc.constantFrom('', '<script>', '<style>', '<a onclick="', '<title>', '{{', '{{/*')
  for (const [opening, parts] of await fc.sample(fc.tuple(start, fragment), {
    seed: 11,
    numRuns: 60,
  })) {
    expect(renders(opening + parts.join('').repeat(30_000))).toBeTypeOf('boolean')
  }
})
