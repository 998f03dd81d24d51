import { type Bytes, fromBase64, utf8 } from '../../base/bytes.ts'
import { parseDate, parseDateTime } from '../../base/time.ts'
import { booleanIn } from '../values/controls.ts'
import { countOf, type Measure } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { decodeFormBytes } from '../wire/percent.ts'
import { dataOf, jsonIn } from '../wire/structure.ts'
import { textOf } from './string.ts'
import { Type } from './type.ts'

/**
 * True or false. In a form, a required one that is absent is false: an unticked box.
 *
 * @example
 * t.object({ agree: t.bool() }) // agree=on gives true
 */
export function bool(): Type<boolean, boolean> {
  return new Type({
    kind: 'scalar',
    expected: 'Choose true or false.',
    keywords: { type: 'boolean' },
    absentMeansFalse: true,
    parse(input, place) {
      if (input instanceof Field) return booleanIn(input, place)
      return typeof input === 'boolean' ? input : undefined
    },
  })
}

const timeMeasure: Measure = {
  compare: (value: Date | string, limit: Date | string) =>
    new Date(value).getTime() - new Date(limit).getTime(),
  explain(end, limit: Date | string) {
    const shown = limit instanceof Date ? limit.toISOString() : limit
    return `Enter ${shown} or ${end === 'min' ? 'later' : 'earlier'}.`
  },
}

/**
 * A calendar day, as text such as `'2026-01-31'`. It has no zone, so it is not a `Date`.
 *
 * @example
 * t.date().min('2026-01-01')
 */
export function date(): Type<string, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a date, such as 2026-01-31.',
    keywords: { type: 'string', format: 'date' },
    measure: timeMeasure,
    parse(input) {
      const text = textOf(input)
      return text === undefined ? undefined : parseDate(text)
    },
  })
}

/**
 * An instant, from ISO 8601 text. With no offset it is a time in the app's zone, which is UTC
 * unless configured.
 *
 * @example
 * t.datetime() // '2026-01-31T09:30+01:00' gives a Date
 */
export function datetime(): Type<Date, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a date and time, such as 2026-01-31T09:30.',
    keywords: { type: 'string', format: 'date-time' },
    measure: timeMeasure,
    parse(input, { run }) {
      if (input instanceof Date) return Number.isNaN(input.getTime()) ? undefined : input
      const text = textOf(input)
      return text === undefined ? undefined : parseDateTime(text, run.settings.timeZone)
    },
  })
}

function bytesSent({ values: [value] }: Field): Bytes | undefined {
  if (!value || value.file) return undefined
  return typeof value.raw === 'string'
    ? decodeFormBytes(value.raw)
    : (value.raw ?? utf8(value.text))
}

/** Bytes: base64 in JSON, XML and YAML, and the bytes that were sent anywhere else. */
export function bytes(): Type<Bytes, string> {
  return new Type({
    kind: 'compound',
    expected: 'Enter base64 text.',
    keywords: { type: 'string', contentEncoding: 'base64' },
    binary: true,
    measure: countOf('byte', (value: Bytes) => value.length),
    parse(input, { source }) {
      if (input instanceof Uint8Array) return input
      if (input instanceof Field && source !== 'body') return bytesSent(input)
      const text = textOf(input)
      return text === undefined ? undefined : fromBase64(text)
    },
  })
}

/**
 * Any JSON value, unchecked; JSON text in a form or a query. An integer too large for a number is a
 * bigint.
 *
 * @example
 * t.object({ extra: t.json().optional() })
 */
export function json(): Type<unknown, NonNullable<unknown> | null> {
  return new Type({
    kind: 'compound',
    expected: 'Enter valid JSON.',
    parse(input, place) {
      const isJsonText = input instanceof Field && !input.nested && !input.asData
      return dataOf(isJsonText ? jsonIn(input.values[0], place) : input)
    },
  })
}
