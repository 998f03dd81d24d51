// Config files, templates and template data that repeat one token. None has a size limit of its
// own.
import { SkepError } from '../../src/base/errors.ts'
import { parseConfig } from '../../src/config/index.ts'
import { createViews } from '../../src/view/index.ts'
import { cases, fill, MiB } from './inputs.ts'

/** A refusal with a code is as good an outcome as a result. */
function outcomeOf(work) {
  try {
    work()
    return 'read'
  } catch (error) {
    if (error instanceof SkepError) return error.code
    throw error
  }
}

function readConfig(bytes) {
  const config = parseConfig(bytes)
  for (const method of ['string', 'strings', 'int', 'float', 'bool', 'size', 'duration']) {
    outcomeOf(() => config[method]('a'))
  }
  config.section('')
  config.set('b', config.warnings.length)
  config.serialize()
}

// biome-ignore format: a table
const configs = [
  ['a = x', ['\r', '\n', '\r\n', ' ', '"', ';', 'a;', ' #', '${', '${A}', '${A||', '${A||{', '{}', '=', '\x80 '], 'x'],
  ['a = ', ['1', '1s', '1 ', '"'], 'x'],
  ['a = "', ['"', ' '], 'x'],
  ['a = ${A||', ['a', '{}'], ''],
  ['', ['[', ']', '[a]\n', '# a\n', 'a=1\n', (n) => `k${n}=1\n`, (n) => `[s${n}]\n`, '::', 'include '], '=1'],
  ['include', [' ', ' "', ' a'], '='],
  ['[a]', [' '], 'x'],
  [`[${'s'.repeat(100_000)}]\n`, [(n) => `k${n}=1\n`], ''],
].flatMap(([before, tokens, after]) =>
  cases('ini', before, tokens, (token) => outcomeOf(() => readConfig(fill(before, token, after, MiB)))),
)

// biome-ignore format: a table
const templates = [
  ['', ['{{.}}', '{{.a}} ', '{{', '}}', '{{/**/}}', '{{- . -}} ', '{{if .}}', '{{if .}}{{end}}', '{{range .}}{{end}}', '{{$a := 1}}', '{{template "b"}}', (n) => `{{define "${n}"}}{{end}}`], ''],
  ['', ['<', '<a>', '<a ', '<!--', '<!---->', '</', '<title></title>', '<script></script>', '&', '\r', '\n', ' '], '{{.}}'],
  ['', ['\n', ' ', 'a'], '{{'],
  ['{{print ', ['(', '1 ', '.a', '|print', '"', '`', "'", '1', '-', ' ', '\\'], '}}'],
  ['{{"', ['a', '\\n', '\\x41', '\\'], '"}}'],
  ['{{if .}}', ['{{else if .}}'], '{{end}}'],
  ['<a', ['-a', 'a', ' a', ' a=a', ' a=""', ' '], '>'],
  ['<a href="', ['&', '&amp;', '&#1', '&a', ' ', '/{{.}}'], '{{.}}">'],
  ['<a srcdoc="', ['<a>', '&lt;'], '{{.}}">'],
  ['<script>', ['/', '/*', '/**/', '//\n', '"', '`', '`${', '+', ' ', 'a/', '<!--', '{{.}};'], '</script>'],
  ['<style>', ['url(', 'url ', ' ', '"', '/**/', 'a'], '</style>'],
  ['<style>"', ['\\a', 'a'], '{{.}}"</style>'],
].flatMap(([before, tokens, after]) =>
  cases('template', before, tokens, (token) =>
    outcomeOf(() => createViews({ a: fill(before, token, after, MiB), b: '' }).render('a', {})),
  ),
)

// Just under the limit of 300,000 tokens.
// biome-ignore format: a table
const fullTemplates = cases('template at its limit', '', [
  ['', '{{.}}', 99_000], ['', '{{.a}} ', 74_000], ['<a href="/', '{{.a}}', 99_000], ['', '{{range .}}{{end}}', 42_000], ['', '{{.|html}}', 59_000],
], ([before, token, count]) =>
  outcomeOf(() => createViews({ a: fill(before, token, before && '">', MiB, count) }).render('a', {})),
)

// biome-ignore format: a table
const actions = [
  '{{.}}', '<a b={{.}}>', '<a {{.}}>', '<a href="{{.}}">', '<a href="?{{.}}">', '<a href="javascript:{{.}}">', '<img srcset="{{.}}">',
  '<a srcdoc="{{.}}">', '<a onclick="{{.}}">', '<a b="{{str2html .}}">', '<script>{{.}}</script>', '<script>"{{.}}"</script>',
  '<script>`{{.}}`</script>', '<script>/{{.}}/</script>', '<style>{{.}}</style>', '<style>"{{.}}"</style>', '{{html2str .}}',
  '{{htmlquote .}}', '{{htmlunquote .}}', '{{substr . 0 9}}', '{{js .}}', '{{urlquery .}}', '{{printf "%q %.9s %9s % x" . . . .}}',
]
const values = actions.flatMap((action) =>
  cases(
    'template data',
    action,
    ['<', '<a', '<a "', '<script>', '&', ' ', ',', '\\', 'é', '$'],
    (token) => {
      const data = token.repeat(MiB / token.length)
      return outcomeOf(() => createViews({ a: action }).render('a', data).indexOf('\n'))
    },
  ),
)

export const fileCases = [...configs, ...templates, ...fullTemplates, ...values]
