import { SkepError } from './errors.ts'

const day = 86_400_000

// Making a formatter costs far more than using one. Only valid zones are kept, and they are few.
const formatters = /* @__PURE__ */ new Map<string, Intl.DateTimeFormat>()

function offsetFormatter(zone: string): Intl.DateTimeFormat {
  const key = zone.toLowerCase()
  let formatter = formatters.get(key)
  if (formatter) return formatter
  try {
    formatter = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' })
  } catch (cause) {
    throw new SkepError(
      'TIME_ZONE_UNKNOWN',
      `"${zone}" is not a time zone. Use a name such as Europe/Oslo.`,
      { cause },
    )
  }
  formatters.set(key, formatter)
  return formatter
}

/** Whether this runtime knows a time zone by this name. */
export function isTimeZone(zone: string): boolean {
  try {
    zoneOffset(0, zone)
    return true
  } catch {
    return false
  }
}

/**
 * The UTC offset at the end of a text, such as `+05:30`, in milliseconds. `Z` and a bare `GMT` give
 * 0.
 */
function parseOffset(text: string): number {
  const match = /([+-])(\d\d):?(\d\d)?:?(\d\d)?$/.exec(text)
  if (!match) return 0
  const [, sign, hours, minutes = '0', seconds = '0'] = match
  const milliseconds = (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000
  return sign === '-' ? -milliseconds : milliseconds
}

/**
 * How many milliseconds a zone's clocks are ahead of UTC at an instant. Throws for an unknown zone.
 */
export function zoneOffset(instant: number, zone: string): number {
  return zone === 'UTC' ? 0 : parseOffset(offsetFormatter(zone).format(instant))
}

/** A Date whose UTC fields read what the zone's clocks show at `instant`. */
export function toWallClock(instant: Date, zone: string): Date {
  return new Date(instant.getTime() + zoneOffset(instant.getTime(), zone))
}

/**
 * The instant at which the zone's clocks show the UTC fields of `wall`.
 * A time that occurs twice is the earlier one, and a skipped time moves forward by the gap.
 */
export function fromWallClock(wall: Date, zone: string): Date {
  const time = wall.getTime()
  const before = zoneOffset(time - day, zone)
  const after = zoneOffset(time + day, zone)
  const fits = (offset: number): boolean => zoneOffset(time - offset, zone) === offset
  const offset = [before, after].find(fits) ?? before
  return new Date(time - offset)
}

/** A calendar date written `YYYY-MM-DD`, as that text, if the day exists. */
export function parseDate(text: string): string | undefined {
  const date = text.trim()
  if (!/^\d{4}-\d\d-\d\d$/.test(date)) return undefined
  // A Date moves February 30 on into March, so the day exists only if it comes back unchanged.
  const dayOfMonth = Number(date.slice(8))
  return new Date(`${date}T00:00:00Z`).getUTCDate() === dayOfMonth ? date : undefined
}

const dateTime =
  /^(\d{4}-\d\d-\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$/i

/** An ISO 8601 date with an optional time and offset. With no offset it is a time in `zone`. */
export function parseDateTime(text: string, zone = 'UTC'): Date | undefined {
  const match = dateTime.exec(text.trim())
  if (!match) return undefined
  const [, date, hours = '00', minutes = '00', seconds = '00', fraction = '', offset] = match
  if (!date || !parseDate(date)) return undefined
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3)
  const wall = new Date(`${date}T${hours}:${minutes}:${seconds}.${milliseconds}Z`)
  return offset ? new Date(wall.getTime() - parseOffset(offset)) : fromWallClock(wall, zone)
}
