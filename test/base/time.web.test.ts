import { expect, test } from 'vitest'
import { parseDateTime, toWallClock } from '../../src/base/time.ts'

test.each([
  ['2024-01-02', 'UTC', '2024-01-02T00:00:00.000Z'],
  ['2024-01-02T03:04', 'Asia/Kolkata', '2024-01-01T21:34:00.000Z'],
  ['2024-01-02 03:04:05.678901-05:30', 'Asia/Tokyo', '2024-01-02T08:34:05.678Z'],
  ['2024-01-02t03:04:05z', 'Asia/Tokyo', '2024-01-02T03:04:05.000Z'],
  ['2024-03-31T02:30', 'Europe/Oslo', '2024-03-31T01:30:00.000Z'],
  ['2024-10-27T02:30', 'Europe/Oslo', '2024-10-27T00:30:00.000Z'],
  ['2024-10-27T12:00', 'Europe/Oslo', '2024-10-27T11:00:00.000Z'],
  ['2026-02-30', 'UTC', undefined],
  ['2026-13-01', 'UTC', undefined],
  ['2026-02-03T24:00', 'UTC', undefined],
])('reads %s in %s', (text, zone, instant) => {
  expect(parseDateTime(text, zone)?.toISOString()).toBe(instant)
})

test('names an unknown zone', () => {
  expect(() => toWallClock(new Date(), 'Mars/Base')).toThrow('"Mars/Base" is not a time zone')
})
