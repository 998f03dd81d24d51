import { i18n } from 'skep/i18n'
import { describe, expect, test } from 'vitest'
import { memoryHost, thrownBy } from '../support/apps.ts'

const fromFile = (text) =>
  i18n(memoryHost({ 'conf/locale_en-US.ini': text }), { default: 'en-US' }).in('en-US')

describe('a locale file', () => {
  test.each([
    ['Hi = big\nhi = small', 'Hi', 'big'],
    ['getting started: Start: here', 'getting started', 'Start: here'],
    ['"a = b: c" = quoted', 'a = b: c', 'quoted'],
    ['`say "x"` = ticks', 'say "x"', 'ticks'],
    ['a = " padded "', 'a', ' padded '],
    ['a = "Half quoted', 'a', '"Half quoted'],
    ['a = "One" and "two"', 'a', '"One" and "two"'],
    ['a = &nbsp; #1; more', 'a', '&nbsp; #1; more'],
    ['a = """one\r\n  two = 2\r\n[three]"""\r\nb = x', 'a', 'one\n  two = 2\n[three]'],
    ['a = `one ` two`', 'a', 'one ` two'],
    ['a = one \\\n   two', 'a', 'one two'],
    ['a = end\\', 'a', 'end'],
    ['a =', 'a', ''],
    ['a = 1\na = 2', 'a', '2'],
    ['\ufeff; note\n# note\n[ s ] ; note\n\ta = in s', 's.a', 'in s'],
    ['[s]\na.b = dotted', 's.a.b', 'dotted'],
    ['s.a = outside\n[s]\na = inside', '.s.a', 'outside'],
    ['s.a = outside\n[s]\na = inside', 's.a', 'inside'],
    ['Save it. = Saved', 'Save it.', 'Saved'],
    ['[s]\n[DEFAULT]\na = top', 'a', 'top'],
    ['site = Hive\n[s]\na = The %(site)s', 's.a', 'The Hive'],
    ['__proto__ = x', '__proto__', 'x'],
  ])('%j gives %j', (file, key, text) => {
    expect(fromFile(file).t(key)).toBe(text)
  })

  test.each([
    ['a = 1\nstray words', 'conf/locale_en-US.ini:2: This line'],
    ['= 1', ':1: This line'],
    ['[open', ':1: This line'],
    ['a = 1\nb = """open\nc = 3', ':2: This text starts with """'],
    ['a = %(b)s', ':1: %(b)s names no key'],
    ['a[one] = 1', 'Add "a[other]"'],
  ])('%j is refused', (file, message) => {
    expect(thrownBy(() => fromFile(file))).toMatchObject({
      code: 'LOCALE_INVALID',
      message: expect.stringContaining(message),
    })
  })

  test('may be UTF-16', () => {
    const bytes = new Uint8Array(
      Uint16Array.from('\ufeffhi = 你好', (letter) => letter.charCodeAt(0)).buffer,
    )
    const files = { list: () => ['locale_zh_cn.ini', '._locale_zh_cn.ini'], read: () => bytes }
    const languages = i18n({ files }, { default: 'zh' })
    expect([languages.tags, languages.in('zh-CN').t('hi')]).toEqual([['zh-CN'], '你好'])
  })
})

test.each([
  ['pair', [['Ada', 3]], 'Ada has 3'],
  ['pair', [null, 'Ada', undefined, 3n, 'spare'], 'Ada has 3'],
  ['pair', ['%d', 3], '%d has 3'],
  ['pair', ['Ada'], 'Ada has %!d(MISSING)'],
  ['turned', ['a', 1.5], '1.50 a'],
  ['pure', [], '100% honey, 5%'],
  ['category.Hot', [], 'Hot'],
  ['.a.b', [], 'a.b'],
  ['No text. None.', [], 'No text. None.'],
  ['Loading...', [], 'Loading...'],
  ['%d left', [2], '2 left'],
  ['constructor', [], 'constructor'],
])('%j with %o gives %j', (key, args, text) => {
  const { t } = fromFile('pair = %s has %d\nturned = %.2[2]f %[1]s\npure = 100% honey, 5%%')
  expect(t(key, ...args)).toBe(text)
})

test('the first number picks a plural form, by the rules of the language that has the text', () => {
  const ru = {
    'n[one]': '%s one',
    'n[few]': '%s few',
    'n[many]': '%s many',
    'n[other]': '%s other',
  }
  const en = { 'bees[one]': 'A bee', 'bees[other]': '%d bees' }
  const { t } = i18n({ texts: { en, ru } }, { default: 'en' }).in('ru')
  expect([21, 3n, 11, 1.5].map((count) => t('n', 'x', count))).toEqual([
    'x one',
    'x few',
    'x many',
    'x other',
  ])
  expect([t('bees', 1), t('bees', 21)]).toEqual(['A bee', '21 bees'])
})

test('a text comes from the language, then its relatives, then the default', () => {
  const texts = {
    en: { a: 'en', b: 'en', c: 'en' },
    nb: { a: 'nb', b: 'nb' },
    'nb-NO': { a: 'nb-NO' },
    'zh-CN': {},
    'zh-TW': {},
  }
  const languages = i18n({ texts }, { default: 'en' })
  expect(['a', 'b', 'c'].map((key) => languages.in('nb-NO').t(key))).toEqual(['nb-NO', 'nb', 'en'])
  const closest = ['NB_no', 'no', 'zh-HK', 'zh', 'zh-!', 'fr', '', null].map(
    (tag) => languages.in(tag).lang,
  )
  expect(closest).toEqual(['nb-NO', 'nb-NO', 'zh-TW', 'zh-CN', 'zh-CN', 'en', 'en', 'en'])
})

test.each([
  [{ texts: { qaa: { 'a[one]': '', 'a[other]': '' } } }, { default: 'qaa' }, 'LOCALE_UNSUPPORTED'],
  [{ texts: { 'not a tag': {} } }, { default: 'en' }, 'LOCALE_INVALID'],
  [{ texts: { en: { a: 1 } } }, { default: 'en' }, 'LOCALE_INVALID'],
  [{ texts: { en: {}, EN: {} } }, { default: 'en' }, 'LOCALE_INVALID'],
  [{ texts: { en: {} } }, { default: 'fr' }, 'LOCALE_MISSING'],
  [memoryHost(), { default: 'en' }, 'LOCALE_MISSING'],
  [{ en: { hi: 'Hello' } }, { default: 'en' }, 'I18N_OPTION'],
  [{ texts: { en: {} } }, undefined, 'I18N_OPTION'],
  [{ texts: { en: {} } }, { default: 'en', from: ['url'] }, 'I18N_OPTION'],
])('%j with %j is refused', (source, options, code) => {
  expect(thrownBy(() => i18n(source, options)).code).toBe(code)
})

test('a language is found by its older code too', () => {
  const languages = i18n({ texts: { en: {}, 'en-GB': {}, iw: {}, id: {} } }, { default: 'iw' })
  const found = ['fr', 'iw-IL', 'in', `en-${'x-'.repeat(200)}`].map((tag) => languages.in(tag).lang)
  expect(found).toEqual(['he', 'he', 'id', 'en'])
})

test.each([
  [{ texts: null }, {}, 'I18N_OPTION'],
  [{ texts: { en: {} } }, { form: ['path'] }, 'I18N_OPTION'],
  [{ texts: { en: {} } }, { folder: 3 }, 'I18N_OPTION'],
  [{ texts: { en: null } }, {}, 'LOCALE_INVALID'],
  [{ texts: { en: 'hi = Hello' } }, {}, 'LOCALE_INVALID'],
  [{ texts: { en: { bees: ['One bee', '%d bees'] } } }, {}, 'LOCALE_INVALID'],
])('%j with %j is refused', (source, options, code) => {
  expect(thrownBy(() => i18n(source, { default: 'en', ...options }))).toMatchObject({ code })
})
