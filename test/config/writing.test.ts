import * as fc from 'fast-check'
import { parseConfig } from 'skep/config'
import { expect, test } from 'vitest'

const text =
  '# About\r\nAppName  =  shop\r\nSecret = ${KEY}\r\n\r\n; Storage\r\n[DB]\r\nURL = a\r\n# The end\r\n'

test('writes back order, case, comments and line endings, and no expanded secret', () => {
  const config = parseConfig(text, { env: { KEY: 'hunter2', APP_APPNAME: 'other' } })
  expect(config.string('secret')).toBe('hunter2')
  expect(config.serialize()).toBe(text)
  config.set('appname', 'store')
  config.set('db::Pool', 5)
  config.set('Debug', true)
  config.set('Mail::From', 'a@example.com')
  expect(config.string('appname')).toBe('store')
  expect(config.serialize().split('\r\n')).toEqual([
    ...['# About', 'AppName  =  store', 'Secret = ${KEY}', 'Debug = true', ''],
    ...['; Storage', '[DB]', 'URL = a', 'Pool = 5', '# The end', ''],
    ...['[Mail]', 'From = a@example.com', ''],
  ])
})

test("changes the run mode's line where that one is in force", () => {
  const config = parseConfig('runmode = dev\nport = 1\n[dev]\nport = 2')
  config.set('port', 3)
  expect(config.serialize()).toBe('runmode = dev\nport = 1\n[dev]\nport = 3')
  config.set('runmode', 'prod')
  expect([config.dev, config.int('port')]).toEqual([false, 1])
})

test('wins over an included file without inlining it', () => {
  const files = { 'more.conf': 'a = 2\nb = 2' }
  const config = parseConfig('a = 1\n[s]\ninclude more.conf', { files })
  config.set('a', 3)
  config.set('a', 4)
  expect(config.serialize()).toBe('a = 1\n[s]\ninclude more.conf\n\n[default]\na = 4')
  expect(parseConfig(config.serialize(), { files }).int('a')).toBe(4)
})

test.each([
  ['a', 'x\nadmin = true'],
  ['', 'x'],
  ['a = b', 'x'],
  ['# a', 'x'],
  ['s]::a', 'x'],
])('refuses to set %j to %j', (key, value) => {
  const config = parseConfig(text)
  expect(() => config.set(key, value)).toThrow('Cannot set')
  expect(config.serialize()).toBe(text)
})

test('any one-line value reads back the same, before and after saving', () => {
  const unit = fc.constantFrom(...'a "\'#;=[]{}|$\\é\t\u2028', '${', '${KEY}', '$&')
  const keys = fc.constantFrom('appname', 'fresh', 'db::url', 'other::key', 'include')
  const property = fc.property(keys, fc.string({ unit }), (key, value) => {
    const options = { env: { KEY: 'hunter2' } }
    const config = parseConfig(text, options)
    config.set(key, value)
    expect([config.string(key), parseConfig(config.serialize(), options).string(key)]).toEqual([
      value,
      value,
    ])
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})
