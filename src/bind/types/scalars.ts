import { type Bytes, fromBase64, utf8 } from '../../base/bytes.ts'
import { parseBoolean } from '../../base/scalars.ts'
import { parseDate, parseDateTime } from '../../base/time.ts'
import type { Place } from '../core/issues.ts'
import { countScale, type Scale } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { dataOf, jsonIn } from '../wire/structure.ts'
import { percentBytes } from '../wire/urlencoded.ts'
import { textOf } from './string.ts'
import { Type } from './type.ts'

export function booleanIn({ values, text }: Field, place: Place): boolean | undefined {
  // A hidden "off" beside a checkbox is sent along with the box's "on", before or after it.
  if (place.source === 'form' && values.some((value) => parseBoolean(value.text))) return true
  return parseBoolean(text ?? '')
}

/** True or false. In a form, a required one that is absent is false: an unticked box. */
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

const timeScale: Scale = {
  compare: (value: Date | string, limit: Date | string) =>
    new Date(value).getTime() - new Date(limit).getTime(),
  explain: (end, limit: Date | string) =>
    `Enter ${limit instanceof Date ? limit.toISOString() : limit} or ${end === 'min' ? 'later' : 'earlier'}.`,
}

/** A calendar day, as text such as `'2026-01-31'`. It has no zone, so it is not a `Date`. */
export function date(): Type<string, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a date, such as 2026-01-31.',
    keywords: { type: 'string', format: 'date' },
    scale: timeScale,
    parse: (input) => parseDate(textOf(input) ?? ''),
  })
}

/** An instant, from ISO 8601 text. With no offset it is a time in the app's zone, which is UTC unless configured. */
export function datetime(): Type<Date, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a date and time, such as 2026-01-31T09:30.',
    keywords: { type: 'string', format: 'date-time' },
    scale: timeScale,
    parse(input, { run }) {
      if (input instanceof Date) return Number.isNaN(input.getTime()) ? undefined : input
      return parseDateTime(textOf(input) ?? '', run.settings.timeZone)
    },
  })
}

/** Bytes: base64 in JSON, XML and YAML, and the bytes that were sent anywhere else. */
export function bytes(): Type<Bytes, string> {
  return new Type({
    kind: 'compound',
    expected: 'Enter base64 text.',
    keywords: { type: 'string', contentEncoding: 'base64' },
    scale: countScale('byte', (value: Bytes) => value.length),
    parse(input, { source }) {
      const text = textOf(input)
      if (text === undefined) return input instanceof Uint8Array ? input : undefined
      if (!(input instanceof Field) || source === 'body') return fromBase64(text)
      const raw = input.values[0]?.raw ?? utf8(text)
      return typeof raw === 'string' ? percentBytes(raw) : raw
    },
  })
}

/** Any JSON value, unchecked; JSON text in a form or a query. An integer too large for a number is a bigint. */
export function json(): Type<unknown, NonNullable<unknown> | null> {
  return new Type({
    kind: 'compound',
    expected: 'Enter valid JSON.',
    parse: (input, place) =>
      dataOf(
        input instanceof Field && !input.nested && !input.asData ? jsonIn(input, place) : input,
      ),
  })
}
