// Reads into dates and JSON on SQLite.
import { epochUnit } from '../../schema/times.ts'
import type { ZoneOffsets } from '../../schema/zone-offsets.ts'
import type { Dates, Dialect } from '../contract/dialect.ts'
import { jsonPath, secondsBefore1970 } from './common.ts'

// SQLite has no function that searches a sorted list. So a zone's changes are sent as JSON, with a
// short list for each period of about half a year, which a division finds.
const periodSeconds = 2 ** 24
const firstPeriod = -256
const periodCount = 512

/** No zone has changed its clocks more often within one period. */
const maxChangesPerPeriod = 5

/** Each period has its first offset, and then the time and the new offset of each change. */
export function zoneValues({ changes, offsets }: ZoneOffsets): string[] {
  let next = 0
  const periods = Array.from({ length: periodCount }, (_, index) => {
    const end = (firstPeriod + index + 1) * periodSeconds
    const list = [offsets[next]]
    while ((changes[next] ?? end) < end) {
      list.push(changes[next], offsets[next + 1])
      next++
    }
    return list
  })
  return [JSON.stringify(periods)]
}

const formats = { year: '%Y', month: '%m', day: '%d', hour: '%H', weekday: '%w', date: '%Y-%m-%d' }

export const dates: Dates = {
  seconds(type, sql) {
    const unit = epochUnit(type)
    if (!unit) return `unixepoch(${sql})`
    const whole = `CAST(${sql} AS INTEGER)`
    if (unit === 1000) return whole
    return `((${whole} + ${secondsBefore1970}000) / 1000 - ${secondsBefore1970})`
  },
  inZone(seconds, [periods]) {
    const index = `max(0, min(${periodCount - 1}, (${seconds} >> 24) + ${-firstPeriod}))`
    // The offset keeps SQLite from working both values out again at each place that names them.
    const row = `SELECT ${seconds} AS _t, ${periods}->(${index}) AS _p LIMIT -1 OFFSET 0`
    let cases = ''
    for (let change = maxChangesPerPeriod; change > 0; change--) {
      cases += ` WHEN _t >= _p->>${change * 2 - 1} THEN _p->>${change * 2}`
    }
    return `(SELECT _t + CASE${cases} ELSE _p->>0 END FROM (${row}))`
  },
  part(part, seconds) {
    const text = `strftime('${formats[part]}', ${seconds}, 'unixepoch')`
    if (part === 'date') return text
    // SQLite counts from Sunday, which is 0.
    return part === 'weekday' ? `((${text} + 6) % 7 + 1)` : `(${text} + 0)`
  },
}

export const json: Dialect['json'] = (sql, steps, as) => {
  const typeAt = (path: string) => `json_type(${sql}, ${path})`
  const path = jsonPath(
    steps,
    (a, b) => `${a} || ${b}`,
    (start) => `${typeAt(start)} = 'array'`,
  )
  if (as === 'json') return `nullif(${sql} -> (${path}), 'null')`
  if (as === 'bool') return `CASE ${typeAt(path)} WHEN 'true' THEN 1 WHEN 'false' THEN 0 END`
  const types = as === 'number' ? "'integer', 'real'" : "'text'"
  return `CASE WHEN ${typeAt(path)} IN (${types}) THEN json_extract(${sql}, ${path}) END`
}
