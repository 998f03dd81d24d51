// Times in Go's layouts. A layout shows how 15:04:05 on Monday, January 2, 2006 would be written.
import { parseDateTime, zoneOffset } from '../../base/time.ts'
import { refuse } from '../core/error.ts'
import { kindOf } from './values.ts'

/** A time that is shown in a zone of its own and not the app's, as after `.UTC`. */
export class ZonedDate extends Date {
  readonly #timeZone: string

  constructor(instant: number, timeZone: string) {
    super(instant)
    this.#timeZone = timeZone
  }

  static zoneOf(instant: Date, usual = 'UTC'): string {
    return #timeZone in instant ? instant.#timeZone : usual
  }
}

const months =
  'January February March April May June July August September October November December'.split(' ')
const days = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ')

const layoutWords =
  /January|Jan(?![a-z])|Monday|Mon(?![a-z])|MST|2006|002|__2|_2(?!006)|0[1-6]|15|[1-5]|PM|pm|[-Z]07(?::00:00|0000|:00|00)?|[.,](?:0+|9+)(?!\d)/g

const pad = (value: number, width = 2, fill = '0'): string => `${value}`.padStart(width, fill)

/** An offset in the shape of a word such as `-0700` or `Z07:00`. A `Z` word writes UTC as Z. */
function offsetText(offset: number, word: string): string {
  if (offset === 0 && word.startsWith('Z')) return 'Z'
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, 19)
  const digits = word.includes(':') ? clock : clock.replaceAll(':', '')
  return (offset < 0 ? '-' : '+') + digits.slice(0, word.length - 1)
}

/**
 * A name such as CET where English has one, and otherwise the offset, as Go shows for such zones.
 */
function zoneName(instant: Date, timeZone: string, offset: number): string {
  if (timeZone === 'UTC') return timeZone
  for (const locale of ['en-US', 'en-GB', 'en-AU', 'en-IN']) {
    const shown = instant.toLocaleString(locale, { timeZone, timeZoneName: 'short' })
    const name = / ([A-Z]{3,5})$/.exec(shown)?.[1]
    if (name) return name
  }
  return offsetText(offset, offset % 3_600_000 === 0 ? '-07' : '-0700')
}

/** `.000` gives that many digits of the second, and `.999` drops the trailing zeros. */
function fractionText(wall: Date, word: string): string {
  const digits = word.charAt(0) + pad(wall.getUTCMilliseconds(), 3)
  const text = digits.padEnd(word.length, '0').slice(0, word.length)
  return word.endsWith('9') ? text.replace(/[.,]?0*$/, '') : text
}

function dayOfYear(wall: Date): number {
  const lastDayOfYearBefore = new Date(wall).setUTCMonth(0, 0)
  return Math.round((wall.getTime() - lastDayOfYearBefore) / 86_400_000)
}

/**
 * What each plain word of a layout stands for, from a Date whose UTC fields show the zone's clock.
 */
// biome-ignore format: a table
const wordValues: Record<string, (wall: Date) => string | number | undefined> = {
  2006: (wall) => pad(wall.getUTCFullYear(), 4),
  '06': (wall) => pad(wall.getUTCFullYear() % 100),
  January: (wall) => months[wall.getUTCMonth()],
  Jan: (wall) => months[wall.getUTCMonth()]?.slice(0, 3),
  1: (wall) => wall.getUTCMonth() + 1,
  '01': (wall) => pad(wall.getUTCMonth() + 1),
  Monday: (wall) => days[wall.getUTCDay()],
  Mon: (wall) => days[wall.getUTCDay()]?.slice(0, 3),
  2: (wall) => wall.getUTCDate(),
  '02': (wall) => pad(wall.getUTCDate()),
  _2: (wall) => pad(wall.getUTCDate(), 2, ' '),
  '002': (wall) => pad(dayOfYear(wall), 3),
  __2: (wall) => pad(dayOfYear(wall), 3, ' '),
  15: (wall) => pad(wall.getUTCHours()),
  3: (wall) => wall.getUTCHours() % 12 || 12,
  '03': (wall) => pad(wall.getUTCHours() % 12 || 12),
  4: (wall) => wall.getUTCMinutes(),
  '04': (wall) => pad(wall.getUTCMinutes()),
  5: (wall) => wall.getUTCSeconds(),
  '05': (wall) => pad(wall.getUTCSeconds()),
  PM: (wall) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  pm: (wall) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
}

/** A time in a layout, on the clocks of its own zone if it has one, or else of `usualZone`. */
export function formatDate(instant: Date, layout: string, usualZone?: string): string {
  if (Number.isNaN(instant.getTime())) refuse('This date is invalid.')
  const timeZone = ZonedDate.zoneOf(instant, usualZone)
  const offset = zoneOffset(instant.getTime(), timeZone)
  const wall = new Date(instant.getTime() + offset)
  return layout.replace(layoutWords, (word) => {
    const valueIn = wordValues[word]
    if (valueIn) return `${valueIn(wall)}`
    if (word === 'MST') return zoneName(instant, timeZone, offset)
    return /^[.,]/.test(word) ? fractionText(wall, word) : offsetText(offset, word)
  })
}

/** How Go prints a time that is given no layout. */
export const defaultLayout = '2006-01-02 15:04:05.999 -0700 MST'

/** A Date, milliseconds or ISO 8601 text as a Date. Text with no offset is a time in `timeZone`. */
export function instantOf(value: unknown, timeZone?: string): Date {
  if (value instanceof Date) return value
  if (typeof value === 'number') return new Date(value)
  const parsed = typeof value === 'string' ? parseDateTime(value, timeZone) : undefined
  if (parsed) return parsed
  return refuse(`Expected a Date, milliseconds or ISO 8601 text, but found ${kindOf(value)}.`)
}
