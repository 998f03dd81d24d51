// What browsers do to the values of form controls, undone.
import { mapSlices } from '../../base/long-text.ts'
import { parseBoolean } from '../../base/scalars.ts'
import type { Place } from '../core/issues.ts'
import type { Field } from '../wire/field.ts'

export function booleanIn({ values }: Field, place: Place): boolean | undefined {
  // A hidden "off" beside a checkbox is sent along with the box's "on", before or after it.
  if (place.source === 'form' && values.some((value) => parseBoolean(value.text))) return true
  const [first] = values
  return first && parseBoolean(first.text)
}

/**
 * Browsers send each line break of a textarea as CRLF, though they count it, and scripts see it, as
 * LF.
 */
export function textareaText(text: string, { source }: Place): string {
  if (source === 'body' || !text.includes('\r\n')) return text
  return mapSlices(text, (slice) => slice.replaceAll('\r\n', '\n'))
}
