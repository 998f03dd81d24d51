import * as fc from 'fast-check'
import { SkepError } from 'skep'
import { parseConfig } from 'skep/config'
import { expect, test } from 'vitest'

const options = { seed: 20261221, numRuns: 1000 }
const marks = [
  'a',
  '=',
  ' ',
  '"',
  "'",
  '[',
  ']',
  '#',
  ';',
  '::',
  '${',
  '||',
  '}',
  '\\',
  'include ',
  'é',
  '\0',
]
const textOf = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 14, size: 'max' }).map((list) => list.join(''))

test.each([
  ['"mail.test""', 'mail.test'],
  ['""mail.test"', 'mail.test'],
  ['"""', ''],
  ['"say "hi""', 'say "hi"'],
  ['5"', '5"'],
])('the value %s is read as %s', (written, value) => {
  expect(parseConfig(`a = ${written}`).string('a')).toBe(value)
})

test('any file is read and written back unchanged, or refused with a code', () => {
  const outcomes = new Set()
  fc.assert(
    fc.property(textOf([...marks, '\n', 'a = ']), (text) => {
      try {
        const config = parseConfig(text)
        config.section('')
        expect(config.serialize()).toBe(text)
        outcomes.add('read')
      } catch (error) {
        if (!(error instanceof SkepError)) throw error
        outcomes.add(error.code)
      }
    }),
    options,
  )
  expect([...outcomes]).toEqual(expect.arrayContaining(['read', 'CONFIG_SYNTAX', 'CONFIG_INCLUDE']))
})

test('any value that is set reads back the same from the saved file', () => {
  fc.assert(
    fc.property(textOf(marks), (value) => {
      const config = parseConfig('[db]\nurl = old')
      config.set('db::url', value)
      expect(parseConfig(config.serialize()).string('db::url')).toBe(value)
    }),
    options,
  )
})
