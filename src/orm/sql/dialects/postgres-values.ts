// Reads into dates and JSON on PostgreSQL.
import { epochUnit } from '../../schema/times.ts'
import type { Dates, Dialect } from '../contract/dialect.ts'

// The server's own zone tables are not used, since they may be older than those of the runtime,
// which turns a filter on a year or a date into a range.
export const dates: Dates = {
  seconds(type, sql) {
    const unit = epochUnit(type)
    const exact = unit ? `${sql}::numeric * ${unit} / 1000` : `extract(epoch FROM ${sql})`
    return `floor(${exact})::bigint`
  },
  inZone: (seconds, [changes, offsets]) =>
    `(${seconds} + (${offsets}::int[])[width_bucket(${seconds}, ${changes}::bigint[]) + 1])`,
  part(part, seconds) {
    const time = `(timestamp 'epoch' + ${seconds} * interval '1 second')`
    if (part === 'date') return `${time}::date`
    return `extract(${part === 'weekday' ? 'isodow' : part} FROM ${time})::int`
  },
}

/** Its group is an escape to keep. The rest is a NUL or half of a surrogate pair. */
const unreadableEscape = String.raw`(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\u(?:0000|d[89a-f]..)`

/** Text in this form reads the same whatever `standard_conforming_strings` is. */
const literal = (text: string) => `$q$${text}$q$`

/** One such escape anywhere in a document would fail the whole query, so they are left out. */
function readable(sql: string): string {
  const text = `${sql}::text`
  const cleaned = `regexp_replace(${text}, ${literal(unreadableEscape)}, ${literal('\\1')}, 'g')`
  return `(CASE WHEN strpos(${text}, ${literal('\\u')}) > 0 THEN ${cleaned} ELSE ${text} END)::jsonb`
}

const readings = {
  number: ['number', '::float8'],
  bool: ['boolean', '::bool'],
  text: ['string', ' COLLATE "C"'],
} as const

export const json: Dialect['json'] = (sql, steps, as) => {
  // `->` takes only an object's key, and `#>` also takes an array's index.
  const operators = steps.map(([key, index]) => (index ? `#> ARRAY[${index}]` : `-> ${key}::text`))
  const value = `(${readable(sql)} ${operators.join(' ')})`
  if (as === 'json') return `(nullif(${value}::text, 'null') COLLATE "C")`
  const [type, conversion] = readings[as]
  return `CASE WHEN jsonb_typeof(${value}) = '${type}' THEN (${value} #>> '{}')${conversion} END`
}
