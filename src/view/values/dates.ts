import { parseDateTime, zoneOffset } from '../../base/time.ts'
import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { isNil, kindOf } from './values.ts'

const months =
  'January February March April May June July August September October November December'.split(' ')
const days = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

const layoutWords =
  /January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|2006|002|__2|_2(?!006)|0[1-6]|15|[1-5]|PM|pm|[-Z]07(?::00:00|0000|:00|00)?|[.,](?:0+|9+)(?!\d)/g

const pad = (value: number, width = 2, fill = '0') => `${value}`.padStart(width, fill)

function offsetText(offset: number, word: string): string {
  if (offset === 0 && word[0] === 'Z') return 'Z'
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, 19)
  return (
    (offset < 0 ? '-' : '+') +
    (word.includes(':') ? clock : clock.replaceAll(':', '')).slice(0, word.length - 1)
  )
}

/** A name such as CET where English has one, and otherwise the offset, as Go shows for such zones. */
function zoneName(instant: Date, timeZone: string, offset: number): string {
  if (timeZone === 'UTC') return timeZone
  for (const locale of ['en-US', 'en-GB', 'en-AU', 'en-IN']) {
    const name = / ([A-Z]{3,5})$/.exec(
      instant.toLocaleString(locale, { timeZone, timeZoneName: 'short' }),
    )?.[1]
    if (name) return name
  }
  return offsetText(offset, offset % 3_600_000 ? '-0700' : '-07')
}

function fractionText(wall: Date, word: string): string {
  const text = (word[0] + pad(wall.getUTCMilliseconds(), 3))
    .padEnd(word.length, '0')
    .slice(0, word.length)
  return word[1] === '9' ? text.replace(/[.,]?0*$/, '') : text
}

/** A time in Go's layout, which shows how 15:04:05 on Monday, January 2, 2006 would be written. */
export function formatDate(instant: Date, layout: string, zone = 'UTC'): string {
  if (Number.isNaN(+instant)) refuse('This date is invalid.')
  const offset = zoneOffset(+instant, zone)
  const wall = new Date(+instant + offset)
  const [year, month, day, hour] = [
    wall.getUTCFullYear(),
    wall.getUTCMonth(),
    wall.getUTCDate(),
    wall.getUTCHours(),
  ]
  const dayOfYear = Math.round((+wall - new Date(wall).setUTCMonth(0, 0)) / 86_400_000)
  // The reference time counts 1 to 6 through these.
  const numbered = [
    month + 1,
    day,
    hour % 12 || 12,
    wall.getUTCMinutes(),
    wall.getUTCSeconds(),
    year % 100,
  ]
  const words: Record<string, string | undefined> = {
    January: months[month],
    Jan: months[month]?.slice(0, 3),
    Monday: days[wall.getUTCDay()],
    Mon: days[wall.getUTCDay()]?.slice(0, 3),
    2006: pad(year, 4),
    '002': pad(dayOfYear, 3),
    __2: pad(dayOfYear, 3, ' '),
    _2: pad(day, 2, ' '),
    15: pad(hour),
    PM: hour < 12 ? 'AM' : 'PM',
    pm: hour < 12 ? 'am' : 'pm',
  }
  return layout.replace(layoutWords, (word) => {
    if (word === 'MST') return zoneName(instant, zone, offset)
    if (/^[-Z]/.test(word)) return offsetText(offset, word)
    if (/^[.,]/.test(word)) return fractionText(wall, word)
    return words[word] ?? pad(numbered[+word - 1] ?? 0, word.length)
  })
}

function instantOf(value: unknown, zone?: string): Date {
  if (value instanceof Date) return value
  if (typeof value === 'number') return new Date(value)
  const parsed = typeof value === 'string' ? parseDateTime(value, zone) : undefined
  return (
    parsed ?? refuse(`Expected a Date, milliseconds or ISO 8601 text, but found ${kindOf(value)}.`)
  )
}

export function dateformat(this: RenderEnvironment, value: unknown, layout: unknown): string {
  return isNil(value)
    ? ''
    : formatDate(instantOf(value, this.timeZone), String(layout), this.timeZone)
}

// biome-ignore format: a table
const letters: Record<string, string> = {
  Y: '2006', y: '06', m: '01', n: '1', M: 'Jan', F: 'January', d: '02', j: '2', D: 'Mon', l: 'Monday',
  g: '3', G: '15', h: '03', H: '15', a: 'pm', A: 'PM', i: '04', s: '05',
  T: 'MST', P: '-07:00', O: '-0700', r: 'Mon, 02 Jan 2006 15:04:05 -0700',
}

/** A time in PHP's letters. A backslash keeps the next character as it is. */
export function date(this: RenderEnvironment, value: unknown, format: unknown): string {
  if (isNil(value)) return ''
  const pieces = String(format).match(/\\?./gs) ?? []
  const shown = dateformat
    .call(this, value, pieces.map((piece) => letters[piece] ?? '').join('|'))
    .split('|')
  return pieces.map((piece, index) => shown[index] || piece.at(-1)).join('')
}

/** The methods of Go's `time.Time` that templates commonly call. */
export function dateMethod(instant: Date, name: string, { timeZone }: RenderEnvironment): unknown {
  const format = (layout: unknown) => formatDate(instant, String(layout), timeZone)
  const methods: Record<string, unknown> = {
    __proto__: null,
    Format: format,
    Year: () => +format('2006'),
    Month: () => format('January'),
    Day: () => +format('2'),
    Weekday: () => format('Monday'),
    Hour: () => +format('15'),
    Minute: () => +format('4'),
    Second: () => +format('5'),
    Unix: () => Math.floor(+instant / 1000),
    UnixMilli: () => +instant,
    IsZero: () => +instant === -62_135_596_800_000,
    Before: (other: unknown) => instant < instantOf(other, timeZone),
    After: (other: unknown) => instant > instantOf(other, timeZone),
  }
  return methods[name]
}
