// What is in a control, as text. A field's control is named `v.name`, and its extras `blank.name`
// and `file.name`.

import { toBase64 } from '../../base/bytes.ts'
import { toJsonValue } from '../../base/json.ts'
import { replaceCharacters } from '../../base/long-text.ts'
import { parseDateTime } from '../../base/time.ts'
import { checkLimit } from '../../bind/core/limits.ts'
import type { Input, Upload } from '../../bind/index.ts'
import { choicesOf } from '../resources/choices.ts'
import { fromText, fromToken, isText, type Parsed, toText } from '../resources/values.ts'
import type { Control } from './controls.ts'

/** One text, or none for no value. For links, the text of each key. */
export type Entry = readonly string[]

/** Whether its values are picked, and so travel as tokens. */
const isPicked = ({ field, target }: Control): boolean =>
  Boolean(target) || Boolean(choicesOf(field))

/**
 * A boolean is a checkbox only if it has just two states, since an unticked box can only mean
 * false.
 */
export const isCheckbox = ({ field, target }: Control): boolean =>
  field.kind === 'bool' &&
  !target &&
  !field.nullable &&
  typeof field.default !== 'function' &&
  !field.databaseDefault

export function entryOf({ field, target }: Control, value: unknown, timeZone: string): Entry {
  if (value === null || value === undefined) return []
  return [
    field.kind === 'json'
      ? JSON.stringify(toJsonValue(value), null, 2)
      : toText(field, value, target ? undefined : timeZone),
  ]
}

/** A file as base64 text, which unlike a file control can be shown again with the form. */
async function fileEntry(file: Upload, maxMemory: number): Promise<Entry> {
  // It may be waiting in temporary storage, and is about to be held whole.
  checkLimit(file.size, { maxMemory }, 'maxMemory')
  return [toBase64(await file.bytes())]
}

export async function readEntry(control: Control, form: Input, maxMemory: number): Promise<Entry> {
  const { name, field } = control
  const texts = form.strings(`v.${name}`)
  const [text = ''] = texts
  if (isCheckbox(control)) return [text || 'false']
  if (isPicked(control)) {
    const picked = [...new Set(texts.filter(Boolean).map(fromToken))]
    return control.links ? picked : picked.slice(0, 1)
  }
  const file = field.kind === 'bytes' ? form.file(`file.${name}`, null) : null
  if (file) return fileEntry(file, maxMemory)
  const isBlank = isText(field) ? text === '' : text.trim() === ''
  if (!isBlank) return [replaceCharacters(text, /\r\n/g, '\n')]
  const asksForEmpty = canBeEmpty(control) && form.string(`blank.${name}`) !== ''
  return isOptionalText(control) || asksForEmpty ? [''] : []
}

/** Whether an empty value differs from no value. */
export const canBeEmpty = (control: Control): boolean =>
  !isPicked(control) && (isText(control.field) || control.field.kind === 'bytes')

/** Text that starts out empty and is never null, so that a blank control has one meaning. */
export const isOptionalText = (control: Control): boolean =>
  canBeEmpty(control) && !control.field.nullable && control.field.default === ''

/**
 * Text for comparing entries. It ignores what a browser does to an untouched control, such as its
 * line endings.
 */
export function comparable(control: Control, entry: Entry): string {
  const normalize = (text: string): string => {
    if (isPicked(control)) return text
    if (control.field.kind === 'datetime') return parseDateTime(text)?.toISOString() ?? text
    return replaceCharacters(text, /\r\n?/g, '\n')
  }
  return JSON.stringify(entry.map(normalize).sort())
}

/** The value to store. It is undefined where a new row is left to its default. */
export function parseEntry(
  control: Control,
  entry: Entry,
  timeZone: string,
  creating: boolean,
): Parsed {
  const { field, target, links } = control
  const parsed = entry.map((text) => fromText(field, text, target ? undefined : timeZone))
  const failure = parsed.find(({ error }) => error)
  if (failure) return failure
  if (links) return { value: parsed.map(({ value }) => value) }
  const value = parsed[0]?.value ?? null
  if (value !== null) return { value }
  if (creating && getsAutomaticValue(control)) return { value: undefined }
  if (field.nullable) return { value }
  return { error: isPicked(control) ? 'Choose one.' : 'This field is required.' }
}

/** Whether a new row gets a value that the form cannot show beforehand. */
export const getsAutomaticValue = ({ field, links }: Control): boolean =>
  !links &&
  (Boolean(field.generated ?? field.databaseDefault) || typeof field.default === 'function')
