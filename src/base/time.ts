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

function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /([+-])(\d\d):?(\d\d)?:?(\d\d)?$/.exec(text) ?? []
  return (sign === '-' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds)
}

/** How many milliseconds a zone's clocks are ahead of UTC at an instant. Throws for an unknown zone. */
export function zoneOffset(instant: number, zone: string): number {
  return zone === 'UTC' ? 0 : offsetIn(offsetFormatter(zone).format(instant))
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
  const offset =
    [before, after].find((candidate) => zoneOffset(time - candidate, zone) === candidate) ?? before
  return new Date(time - offset)
}

/** A calendar date written `YYYY-MM-DD`, as that text, if the day exists. */
export function parseDate(text: string): string | undefined {
  const date = text.trim()
  if (!/^\d{4}-\d\d-\d\d$/.test(date)) return undefined
  return new Date(`${date}T00:00:00Z`).getUTCDate() === Number(date.slice(8)) ? date : undefined
}

const dateTime =
  /^(\d{4}-\d\d-\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$/i

/** An ISO 8601 date with an optional time and offset. With no offset it is a time in `zone`. */
export function parseDateTime(text: string, zone = 'UTC'): Date | undefined {
  const [, date = '', hours = '00', minutes = '00', seconds = '00', fraction = '', offset] =
    dateTime.exec(text.trim()) ?? []
  if (!parseDate(date)) return undefined
  const wall = new Date(
    `${date}T${hours}:${minutes}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}Z`,
  )
  return offset ? new Date(wall.getTime() - offsetIn(offset)) : fromWallClock(wall, zone)
}
