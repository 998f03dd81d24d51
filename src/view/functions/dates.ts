// Beego's two date functions, and the methods of Go's `time.Time`.
import { fromWallClock, toWallClock } from '../../base/time.ts'
import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { defaultLayout, formatDate, instantOf, ZonedDate } from '../values/dates.ts'
import { Duration } from '../values/duration.ts'
import { isNil, isNumeric, kindOf, unwrap } from '../values/values.ts'

export function dateformat(this: RenderEnvironment, value: unknown, layout: unknown): string {
  if (isNil(value)) return ''
  return formatDate(instantOf(value, this.timeZone), String(layout), this.timeZone)
}

// biome-ignore format: a table
const layoutsByLetter: Record<string, string> = {
  Y: '2006', y: '06', m: '01', n: '1', M: 'Jan', F: 'January', d: '02', j: '2', D: 'Mon', l: 'Monday',
  g: '3', G: '15', h: '03', H: '15', a: 'pm', A: 'PM', i: '04', s: '05',
  T: 'MST', P: '-07:00', O: '-0700', r: 'Mon, 02 Jan 2006 15:04:05 -0700',
}

/** A time in PHP's letters. A backslash keeps the next character as it is. */
export function date(this: RenderEnvironment, value: unknown, format: unknown): string {
  if (isNil(value)) return ''
  const instant = instantOf(value, this.timeZone)
  const pieces = String(format).match(/\\?./gs) ?? []
  // The letters are formatted in one call, since each call looks up the zone's offset.
  const layout = pieces.map((piece) => layoutsByLetter[piece] ?? '').join('|')
  const formatted = formatDate(instant, layout, this.timeZone).split('|')
  return pieces.map((piece, index) => formatted[index] || piece.slice(-1)).join('')
}

function wholeNumber(value: unknown, method: string): number {
  const number = unwrap(value)
  if (isNumeric(number) && Number.isInteger(Number(number))) return Number(number)
  return refuse(`${method} takes whole numbers, not ${kindOf(value)}.`)
}

/** As in Go, the time of day stays, and a day past the month's end runs on into the next month. */
function addDate(
  instant: Date,
  timeZone: string,
  years: number,
  months: number,
  days: number,
): number {
  const wall = toWallClock(instant, timeZone)
  wall.setUTCFullYear(
    wall.getUTCFullYear() + years,
    wall.getUTCMonth() + months,
    wall.getUTCDate() + days,
  )
  if (Number.isNaN(wall.getTime())) refuse('This date is invalid.')
  return fromWallClock(wall, timeZone).getTime()
}

/** Go's zero time, January 1 of the year 1. */
const zeroTime = -62_135_596_800_000

/** The method of Go's `time.Time` with this name, or undefined if templates have no such method. */
export function dateMethod(instant: Date, name: string, environment: RenderEnvironment): unknown {
  const time = instant.getTime()
  const appZone = environment.timeZone ?? 'UTC'
  const timeZone = ZonedDate.zoneOf(instant, appZone)
  const format = (layout: unknown): string => formatDate(instant, String(layout), timeZone)
  const timeOf = (other: unknown): number => instantOf(other, appZone).getTime()
  const methods: Record<string, unknown> = {
    __proto__: null,
    Format: format,
    String: () => format(defaultLayout),
    Year: () => Number(format('2006')),
    Month: () => format('January'),
    Day: () => Number(format('2')),
    YearDay: () => Number(format('002')),
    Weekday: () => format('Monday'),
    Hour: () => Number(format('15')),
    Minute: () => Number(format('4')),
    Second: () => Number(format('5')),
    Nanosecond: () => instant.getUTCMilliseconds() * 1e6,
    Unix: () => Math.floor(time / 1000),
    UnixMilli: () => time,
    UnixNano: () => new Duration(time).Nanoseconds(),
    IsZero: () => time === zeroTime,
    Before: (other: unknown) => time < timeOf(other),
    After: (other: unknown) => time > timeOf(other),
    Equal: (other: unknown) => time === timeOf(other),
    Sub: (other: unknown) => new Duration(time - timeOf(other)),
    Local: () => new ZonedDate(time, appZone),
    UTC: () => new ZonedDate(time, 'UTC'),
    Add: (nanoseconds: unknown) =>
      new ZonedDate(time + wholeNumber(nanoseconds, 'Add') / 1e6, timeZone),
    AddDate(years: unknown, months: unknown, days: unknown) {
      const whole = (count: unknown): number => wholeNumber(count, 'AddDate')
      return new ZonedDate(
        addDate(instant, timeZone, whole(years), whole(months), whole(days)),
        timeZone,
      )
    },
  }
  return methods[name]
}
