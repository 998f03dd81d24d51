import { expect, test } from 'vitest'
import { answerForFile } from '../../src/base/ranges.ts'

const file = { size: 10, etag: '"v1"', lastModified: new Date('2026-01-05T10:00:00.750Z') }
const changed = 'Mon, 05 Jan 2026 10:00:00 GMT'
const earlier = 'Mon, 05 Jan 2026 09:59:59 GMT'

function outcome(headers, { method = 'GET', ...version } = {}) {
  const answer = answerForFile({ method, headers: new Headers(headers) }, { ...file, ...version })
  return [answer.status, answer.headers['content-range']].join(' ').trim()
}

test.each([
  ['bytes=0-3', '206 bytes 0-3/10'],
  ['bytes=4-', '206 bytes 4-9/10'],
  ['bytes=-3', '206 bytes 7-9/10'],
  ['bytes=-30', '206 bytes 0-9/10'],
  ['bytes=9-99999999999999999999999', '206 bytes 9-9/10'],
  ['bytes=10-', '416 bytes */10'],
  ['bytes=-0', '416 bytes */10'],
  ['bytes=5-2', '200'],
  ['bytes=0-1,4-5', '200'],
  ['bytes=-', '200'],
  ['lines=0-1', '200'],
])('Range: %s gives %s', (range, expected) => {
  expect(outcome({ range })).toBe(expected)
})

test.each([
  [{ 'if-none-match': '"v0", W/"v1"' }, '304'],
  [{ 'if-none-match': '*' }, '304'],
  [{ 'if-none-match': '"v1"', range: 'bytes=0-1' }, '304'],
  [{ 'if-none-match': '"v0"', 'if-modified-since': changed }, '200'],
  [{ 'if-modified-since': changed }, '304'],
  [{ 'if-modified-since': earlier }, '200'],
  [{ 'if-modified-since': '2999' }, '200'],
  [{ 'if-match': '"v1"', 'if-unmodified-since': earlier }, '200'],
  [{ 'if-match': 'W/"v1"' }, '412'],
  [{ 'if-unmodified-since': earlier }, '412'],
  [{ 'if-unmodified-since': changed }, '200'],
  [{ range: 'bytes=0-1', 'if-range': '"v1"' }, '206 bytes 0-1/10'],
  [{ range: 'bytes=0-1', 'if-range': changed }, '206 bytes 0-1/10'],
  [{ range: 'bytes=0-1', 'if-range': 'W/"v1"' }, '200'],
  [{ range: 'bytes=99-', 'if-range': earlier }, '200'],
])('%j gives %s', (headers, expected) => {
  expect(outcome(headers)).toBe(expected)
})

test('an empty file has no bytes to ask for', () => {
  expect(outcome({ range: 'bytes=0-' }, { size: 0 })).toBe('416 bytes */0')
  expect(outcome({ range: 'bytes=-5' }, { size: 0 })).toBe('200')
})

test('HEAD ignores Range, and POST ignores conditions too', () => {
  expect(outcome({ range: 'bytes=0-1' }, { method: 'HEAD' })).toBe('200')
  expect(outcome({ 'if-none-match': '"v1"' }, { method: 'POST' })).toBe('200')
})
