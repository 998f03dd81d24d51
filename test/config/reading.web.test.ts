import { loadConfig, parseConfig } from 'skep/config'
import { describe, expect, test } from 'vitest'
import { memoryHost, thrownBy } from '../support/apps.ts'

const value = (text, getter = 'string') => parseConfig(`key = ${text}`)[getter]('key')

describe('values', () => {
  test.each([
    ['ab#cd', 'string', 'ab#cd'],
    ['host=x;port=1', 'string', 'host=x;port=1'],
    ['" padded "', 'string', ' padded '],
    ["'single'", 'string', 'single'],
    ['"unclosed', 'string', '"unclosed'],
    ['"', 'string', '"'],
    ['', 'string', ''],
    ['a; b;;c;', 'strings', ['a', 'b', 'c']],
    ['', 'strings', []],
    ['-010', 'int', -10],
    ['1 << 40', 'int', 2 ** 40],
    ['-.5e1', 'float', -5],
    ['YES', 'bool', true],
    ['oFF', 'bool', false],
    ['64MB', 'size', 64_000_000],
    ['1.5 kib', 'size', 1536],
    ['512', 'size', 512],
    ['30m', 'duration', 1_800_000],
    ['1h 30m 500ms', 'duration', 5_400_500],
    ['1.5d', 'duration', 129_600_000],
    ['0', 'duration', 0],
  ])('%s as %s', (text, getter, expected) => {
    expect(value(text, getter)).toEqual(expected)
  })

  test.each([
    ['0x10', 'int'],
    ['1.0', 'int'],
    ['1,000', 'int'],
    ['9007199254740993', 'int'],
    ['1<<60', 'int'],
    ['Infinity', 'float'],
    ['3,14', 'float'],
    ['64M', 'size'],
    ['-1', 'size'],
    ['30', 'duration'],
    ['5 months', 'duration'],
  ])(
    '%s is refused as %s even with a default, naming file, line, key and value',
    (text, getter) => {
      const error = thrownBy(() => parseConfig(`\nkey = ${text}`)[getter]('key', 1))
      expect(error.code).toBe('CONFIG_INVALID')
      expect(error.message).toMatch(/^app\.conf:2: "key" must be /)
      expect(error.message).toContain(text)
    },
  )

  test('a comment after a value stays in it, with a warning unless it is quoted', () => {
    const config = parseConfig('a = shop  # checked\nb = "shop # 1"\nc = x ; y\nd = #fff')
    expect(config.string('a')).toBe('shop  # checked')
    expect(config.warnings).toEqual([
      expect.stringContaining('app.conf:1: the value of "a" includes what looks like'),
    ])
  })

  test.each(['dev.', 'ｄｅｖ', 'dev # for now'])(
    'the run mode %s is refused, not taken for prod',
    (mode) => {
      expect(() => parseConfig(`runmode = ${mode}`)).toThrow(
        'app.conf:1: "runmode" must be a plain name',
      )
    },
  )

  test('a blank value takes the default unless it is read as text', () => {
    const config = parseConfig('port =')
    expect([config.int('port', 1), config.string('port', 'x'), config.has('port')]).toEqual([
      1,
      '',
      false,
    ])
  })

  test('names of built-in properties are ordinary keys', () => {
    const config = parseConfig('[s]\n__proto__ = a\nx = ${constructor||none}')
    expect(Object.entries(config.section('s'))).toEqual([
      ['__proto__', 'a'],
      ['x', 'none'],
    ])
    expect(config.has('constructor')).toBe(false)
  })
})

describe('lookup', () => {
  const text =
    'RunMode = Dev\nPort = 1\n[DEV]\nport = 2\ndb::url = local\n[db]\nurl = far\nMax-Idle = 3\n[default]\nname = a'

  test('goes from the variable to the run mode to the key to the default', () => {
    expect(parseConfig(text, { env: { APP_PORT: '3' } }).int('port')).toBe(3)
    expect(parseConfig(text).int('PORT')).toBe(2)
    expect(parseConfig(text, { env: { APP_RUNMODE: 'prod' } }).int('port')).toBe(1)
    expect(parseConfig(text).int('other', 4)).toBe(4)
    expect(parseConfig(text).string('default::name')).toBe('a')
  })

  test('the mode is prod unless said', () => {
    expect([parseConfig('').runMode, parseConfig('').dev, parseConfig(text).dev]).toEqual([
      'prod',
      false,
      true,
    ])
  })

  test('a section is an object, with the run mode and the environment applied', () => {
    const env = { APP_DB__MAX_IDLE: '9', APP_DB__USER: 'ann', APP_DB__BINDING: {} }
    expect(parseConfig(text, { env }).section('DB')).toEqual({
      url: 'local',
      'max-idle': '9',
      user: 'ann',
    })
    expect(parseConfig(text).section('default')).toEqual({ runmode: 'Dev', port: '2', name: 'a' })
  })

  test('a missing key names the variable that would set it', () => {
    expect(() => parseConfig('').string('db::url')).toThrow(
      '"db::url" has no value. Add it to app.conf, or set the variable APP_DB__URL',
    )
  })
})

describe('variables', () => {
  test.each([
    ['${A}:${B||80}/${EMPTY||x}${EMPTY}', 'a:80/x'],
    ['${NESTED}', '${A}'],
    ['${DOLLARS}', '$& $1'],
    ['${B||{"k":1}}', '{"k":1}'],
    ['${B||}', ''],
    ['$A ${', '$A ${'],
  ])('%s expands once', (text, expected) => {
    const env = { A: 'a', EMPTY: '', NESTED: '${A}', DOLLARS: '$& $1' }
    expect(parseConfig(`key = ${text}`, { env }).string('key')).toBe(expected)
  })

  test('an unset variable makes the key missing, and never uncovers the value for other modes', () => {
    const config = parseConfig('key = for-development\n[prod]\nkey = ${KEY}')
    expect(() => config.string('key')).toThrow('app.conf:3: "key" needs the variable KEY')
    expect(config.string('key', 'fallback')).toBe('fallback')
  })

  test.each([
    ['port = ${P}', { P: 'hunter2' }, 'port'],
    ['', { APP_PORT: 'hunter2' }, 'port'],
    ['mysqlpass = hunter2', {}, 'mysqlpass'],
    ['[secrets]\nstripe = hunter2', {}, 'secrets::stripe'],
    ['password hunter2', {}, 'password'],
  ])('the error for %j keeps the value to itself', (text, env, key) => {
    const error = thrownBy(() => parseConfig(text, { env }).int(key))
    expect(error.code).toMatch(/^CONFIG_/)
    expect(error.message).not.toContain('hunter2')
  })
})

describe('files', () => {
  test('an include merges in place, from the folder of the file that names it', () => {
    const config = loadConfig(
      memoryHost({
        'conf/app.conf': 'a = 1\nb = 1\n[s]\ninclude "More Files/db.conf"\nc = 1\n[default]\nb = 3',
        'conf/More Files/db.conf': 'a = 2\nb = 2\ninclude ..\\last.conf',
        'conf/last.conf': '\nd = x',
      }),
    )
    expect([config.int('a'), config.int('b'), config.int('s::c')]).toEqual([2, 3, 1])
    expect(() => config.int('d')).toThrow('conf/last.conf:2')
  })

  test.each([
    ['include gone.conf', 'app.conf:1: cannot include "gone.conf": there is no such file'],
    ['include a', 'app.conf > a > b > a'],
    ['include c\n'.repeat(101), '100 includes at most'],
    ['a = 1\n[open', 'app.conf:2: this line cannot be read. Write a section'],
    ['port: 80', 'Put "=" between'],
    ['= 1', 'app.conf:1'],
  ])('%j is refused', (text, message) => {
    expect(() => parseConfig(text, { files: { a: 'include b', b: 'include a', c: '' } })).toThrow(
      message,
    )
  })

  const sample = '# Café\nname = “Zoë” €5\n\n[db]\nport = 5432\n'
  const units = (text) => Array.from(text, (letter) => letter.charCodeAt(0))
  const high = { '“': 0x93, '”': 0x94, '€': 0x80 }
  const encodings = {
    'UTF-8': (text) => new TextEncoder().encode(text),
    'UTF-8 with a BOM': (text) => new TextEncoder().encode(`\ufeff${text}`),
    'UTF-16LE': (text) =>
      Uint8Array.from(units(`\ufeff${text}`).flatMap((unit) => [unit & 255, unit >> 8])),
    'UTF-16BE with no BOM': (text) =>
      Uint8Array.from(units(text).flatMap((unit) => [unit >> 8, unit & 255])),
    'Windows-1252': (text) =>
      Uint8Array.from(text, (letter) => high[letter] ?? letter.charCodeAt(0)),
  }
  test.each(Object.keys(encodings))('reads the same in %s with any line ending', (name) => {
    for (const ending of ['\n', '\r\n', '\r']) {
      const config = parseConfig(encodings[name](sample.replaceAll('\n', ending)))
      expect([config.string('name'), config.int('db::port')]).toEqual(['“Zoë” €5', 5432])
    }
  })
})

test.each([
  ['db = postgres://app:hunter2@db/shop', 'db'],
  ['logredact = card_pin\n[bank]\ncard-pin = hunter2', 'bank::card-pin'],
])('an error about %j keeps back what the log would', (text, key) => {
  const { code, message } = thrownBy(() => parseConfig(text).int(key))
  expect([code, message.includes(key), message.includes('hunter2')]).toEqual([
    'CONFIG_INVALID',
    true,
    false,
  ])
})
