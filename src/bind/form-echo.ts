// The text that a user typed in a form, for the page that shows the form again.
import { HttpError } from '../base/errors.ts'
import { dottedPath, inside, type Place } from './core/issues.ts'
import type { Shape } from './third-party/shape.ts'
import { booleanIn } from './values/controls.ts'
import { Field, splitKey } from './wire/field.ts'
import { ExactNumber } from './wire/json.ts'
import { entriesOf, listOf, objectOf } from './wire/structure.ts'

/** What the user typed, gathered for showing again. */
export interface Echo {
  /** By dotted path. */
  readonly values: Map<string, string | string[]>
  /** How many controls a page needs for it: every field of each object, sent or not. */
  controls: number
}

/**
 * Text that is past its field's `max` is cut to this length. Escaping can make it six times as
 * long, and no person has typed so much.
 */
const maxEchoedLength = 100_000

/** The text that the user gave for a scalar. */
function typedText(input: unknown, shape: Shape): string | undefined {
  const text = scalarText(input)
  if (text === undefined || text.length <= maxEchoedLength) return text
  // A code point takes up to two units of a string's length.
  const isTooLong = shape.options.some(
    ({ maxLength }) => typeof maxLength === 'number' && text.length > maxLength * 2,
  )
  return isTooLong || shape.kind === 'scalar' ? text.slice(0, maxEchoedLength) : text
}

function scalarText(input: unknown): string | undefined {
  if (input instanceof ExactNumber) return input.text
  if (input instanceof Field) {
    const [value] = input.values
    return value && !value.file && !value.garbled ? value.text : undefined
  }
  return typeof input === 'object' || input === undefined ? undefined : `${input}`
}

function isSecret(shape: Shape, path: string): boolean {
  // The name counts too, since a password that was not marked as one must not be sent back either.
  return shape.hasFormat('password') || /pass(?:word|wd|phrase)/i.test(path)
}

function collectMembers(
  echo: Echo,
  object: Field | Record<string, unknown>,
  shape: Shape,
  place: Place,
): void {
  const entries = new Map(entriesOf(object))
  echo.controls += shape.open ? entries.size : (shape.names?.length ?? 0)
  const names = shape.open ? entries.keys() : (shape.names ?? [])
  for (const name of names) {
    const input =
      entries.get(name) ?? (object instanceof Field ? object.find(splitKey(name)) : undefined)
    if (input !== undefined) collect(echo, input, shape.member(name), inside(place, name))
  }
}

function collectItems(echo: Echo, items: [number, unknown][], shape: Shape, place: Place): void {
  const item = shape.item(0)
  if (item.kind !== 'compound' && !item.hasFormat('password')) {
    const texts = items.flatMap(([, input]) => typedText(input, item) ?? [])
    echo.values.set(dottedPath(place), texts)
    return
  }
  for (const [index, input] of items) {
    collect(echo, input, shape.item(index), inside(place, index))
  }
}

/** Adds to `echo` what the user typed in an input and all below it. */
function collect(echo: Echo, input: unknown, shape: Shape, place: Place): void {
  const path = dottedPath(place)
  if (shape.binary || isSecret(shape, path)) return
  const text = typedText(input, shape)
  // An object that was typed as JSON text is shown again as that text.
  const object = shape.names && !text ? objectOf(input, place) : undefined
  const items = shape.types.has('array') ? listOf(input, shape.item(0), place) : undefined
  if (object) {
    collectMembers(echo, object, shape, place)
  } else if (Array.isArray(items)) {
    collectItems(echo, items, shape, place)
  } else if (shape.types.has('boolean') && input instanceof Field && input.values.length > 1) {
    echo.values.set(path, `${booleanIn(input, place) ?? text}`)
  } else if (text !== undefined) {
    echo.values.set(path, text)
  }
}

export function echoOf(input: unknown, shape: Shape, place: Place): Echo {
  const echo: Echo = { values: new Map(), controls: 0 }
  collect(echo, input, shape, place)
  return echo
}

// A page is many times the size of a form of bare quotes or of nearly empty rows.
const maxControls = 50_000
const maxEscapes = 1_000_000

function countEscapes(text: string): number {
  let count = 0
  for (const character of text) {
    if ('"&\'+<>'.includes(character)) count++
  }
  return count
}

/** Refuses a form that would make too large a page. */
export function checkEchoSize({ values, controls }: Echo): void {
  const texts = [...values.values()].flat()
  const escapes = texts.reduce((count, text) => count + countEscapes(text), 0)
  if (controls <= maxControls && escapes <= maxEscapes) return
  const message = 'The form has mistakes, and is too large to be shown again.'
  throw new HttpError(413, message, { code: 'BODY_TOO_LARGE' })
}
