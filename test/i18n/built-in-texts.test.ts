import { readdirSync, readFileSync } from 'node:fs'
import { t } from 'skep/bind'
import { i18n } from 'skep/i18n'
import { expect, test } from 'vitest'
import { builtInTexts } from '../../src/i18n/built-in-texts.ts'

const entries = Object.entries(builtInTexts())
const keyOf = (written) => written.replace(/\[.*/, '')

// A language in which each of skep's texts is its key and its arguments.
const skep = Object.fromEntries(
  entries.map(([key, text]) => [
    keyOf(key),
    [keyOf(key), ...(text.match(/%[ds]/g) ?? [])].join(' '),
  ]),
)
const { message } = i18n({ texts: { de: { skep } } }, { default: 'de' }).in('de')

test('each text is recognized as itself, and not as an earlier one', () => {
  const filled = (format) => format.replaceAll('%d', '7').replaceAll('%s', '5%,y')
  expect(entries.map(([, text]) => message(filled(text)))).toEqual(
    entries.map(([key]) => filled(skep[keyOf(key)])),
  )
})

test.each([
  [t.string().max(1), 'ab', 'max_characters 1'],
  [t.array(t.int()).min(2), [], 'min_items 2'],
  [t.record(t.int()).min(1), {}, 'min_keys 1'],
  [t.bytes().min(9), 'YQ==', 'min_bytes 9'],
  [t.float().min(-1.5), -2, 'min_number -1.5'],
  [t.int8(), 300, 'max_number 127'],
  [t.int(), '1', 'integer_unquoted'],
  [t.float(), '1', 'number_unquoted'],
  [t.bool(), 'true', 'boolean_unquoted'],
  [t.date().max('2026-01-01'), '2027-01-01', 'max_time 2026-01-01'],
  [
    t.datetime().min('2026-01-01T09:30:00Z'),
    '2025-01-01T00:00:00Z',
    expect.stringMatching(/^min_time 2026/),
  ],
  [t.enum(['a', 'b']), 'c', 'choice a, b'],
])('a message that is made of parts is recognized: %#', (type, value, expected) => {
  expect(message(type['~standard'].validate(value).issues[0].message)).toEqual(expected)
})

test.each(['request a refund', 'Enter 5 euros or more.', 'Enter the code today or earlier.'])(
  `an app's own "%s" is not taken for one of skep's`,
  (text) => {
    expect(message(text)).toBe(text)
  },
)

/** Files whose sentences may reach an app's users. The admin is for staff, and is in English. */
function userFacingSources() {
  const paths = readdirSync('src', { recursive: true }).map(
    (path) => `src/${path.replaceAll('\\', '/')}`,
  )
  return paths
    .filter((path) => path.endsWith('.ts') && !/^src\/(?:admin|i18n|testing)\//.test(path))
    .map((path) => ({ path, code: readFileSync(path, 'utf8') }))
    .filter(
      ({ path, code }) =>
        /^src\/bind\/(?:types|values)\//.test(path) ||
        /new HttpError\((?!5)|\bfail\(place|\.reject\(['"]|expected: '/.test(code),
    )
}

/** The strings that end as a sentence does, outside comments and errors for the programmer. */
function sentencesIn(code) {
  const shown = code
    .replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, '')
    .replace(/(?:new SkepError|\brefuse|\bmalformed)\((?:\n[\s\S]*?\n\s*\)|.*)/g, '')
  const strings = Array.from(shown.matchAll(/'([^'\n]*)'|"([^"\n]*)"|`([^`]*)`/g), ([quoted]) =>
    quoted.slice(1, -1),
  )
  return strings.filter((text) => /^(?:[A-Z]|\$\{).* .*\.$/.test(text))
}

function isListed(sentence) {
  const parts = sentence
    .split(/\$\{[^}]*\}/)
    .map((part) => part.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
  const pattern = new RegExp(`^${parts.join('.*')}$`)
  return entries.some(([, text]) => pattern.test(text))
}

// If this fails on a new sentence that users see, add it to src/i18n/built-in-texts.ts. Only one
// that is meant for a programmer belongs in the snapshot.
test('every sentence in the source is listed, or known to be for programmers', async () => {
  const found = userFacingSources().flatMap(({ path, code }) =>
    sentencesIn(code).map((text) => ({ path, text })),
  )
  expect(found.map(({ text }) => text)).toEqual(
    expect.arrayContaining(['Log in first.', 'Enter text.']),
  )
  const unlisted = found
    .filter(({ text }) => !isListed(text))
    .map(({ path, text }) => `${path}: ${text}\n`)
  await expect(unlisted.sort().join('')).toMatchFileSnapshot('for-programmers.txt')
})
