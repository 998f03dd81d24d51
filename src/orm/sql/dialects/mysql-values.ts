// Reads into dates and JSON on MySQL and MariaDB.
import { epochUnit } from '../../schema/times.ts'
import type { Dates, Dialect } from '../contract/dialect.ts'
import { jsonPath } from './common.ts'

/** The collation that compares code points and keeps trailing spaces has two names. */
export function byCodePoint(sql: string): string {
  const collation = '/*!80017 COLLATE utf8mb4_0900_bin */ /*M! COLLATE utf8mb4_nopad_bin */'
  return `(CONVERT(${sql} USING utf8mb4) ${collation})`
}

/** A date or a time would otherwise be text, and compare as text. */
export const typed: Dialect['typed'] = (type, sql) => {
  if (type.stored === 'time') return `CAST(${sql} AS TIME(6))`
  if (type.kind === 'date') return `CAST(${sql} AS DATE)`
  return type.kind === 'datetime' && !epochUnit(type) ? `CAST(${sql} AS DATETIME(6))` : sql
}

const startOf1970 = "TIMESTAMP '1970-01-01 00:00:00'"

// CONVERT_TZ is not used, since most servers have no zone tables and it then gives null.
export const dates: Dates = {
  seconds(type, sql) {
    const unit = epochUnit(type)
    if (unit) return `FLOOR(${sql} * ${unit} / 1000)`
    return `(TO_SECONDS(${sql}) - TO_SECONDS(${startOf1970}))`
  },
  inZone(seconds, placeholders) {
    // There is one more offset than there are changes.
    const changes = placeholders.slice(0, (placeholders.length - 1) / 2)
    const offsets = placeholders.slice(changes.length)
    return `(${seconds} + CAST(ELT(INTERVAL(${seconds}, ${changes}) + 1, ${offsets}) AS SIGNED))`
  },
  part(part, seconds) {
    const time = `${startOf1970} + INTERVAL ${seconds} SECOND`
    return part === 'weekday' ? `(WEEKDAY(${time}) + 1)` : `${part}(${time})`
  },
}

const numberTypes = "'INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL'"

export const json: Dialect['json'] = (sql, steps, as) => {
  // One document that the server cannot parse would fail the whole query.
  const at = (path: string) => `JSON_EXTRACT(IF(JSON_VALID(${sql}), ${sql}, NULL), ${path})`
  const value = at(
    jsonPath(
      steps,
      (a, b) => `CONCAT(${a}, ${b})`,
      (start) => `JSON_TYPE(${at(start)}) = 'ARRAY'`,
    ),
  )
  const text = `JSON_UNQUOTE(${value})`
  const ifType = (types: string, result: string) =>
    `CASE WHEN JSON_TYPE(${value}) IN (${types}) THEN ${result} END`
  switch (as) {
    case 'json':
      return `NULLIF(${byCodePoint(value)}, 'null')`
    case 'number':
      return ifType(numberTypes, `CAST(${text} AS DOUBLE)`)
    case 'bool':
      return ifType("'BOOLEAN'", `(${text} = 'true')`)
    case 'text':
      return byCodePoint(ifType("'STRING'", text))
  }
}
