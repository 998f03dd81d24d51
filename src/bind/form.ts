import type { Context } from 'hono'
import type { Infer, Schema } from '../base/standard-schema.ts'
import { tryBind } from './bind.ts'
import {
  type BindRun,
  dottedPath,
  failed,
  inside,
  issuesOf,
  newRun,
  type Place,
} from './core/issues.ts'
import { definitionOf } from './third-party/adapt.ts'
import { type Shape, shapeOf } from './third-party/shape.ts'
import { booleanIn } from './values/controls.ts'
import { jsonSchemaOf } from './values/definition.ts'
import { Field, splitKey } from './wire/field.ts'
import { ExactNumber } from './wire/json.ts'
import { entriesOf, listOf, objectOf } from './wire/structure.ts'

/** What a page needs to show a form again. Both records are keyed by dotted path, such as `items.0.qty`. */
export interface FormState {
  /** What the user typed, without passwords and files. A list of scalars is a list. */
  readonly values: Record<string, string | string[]>
  /** The first message for each field. One about the whole form has the key `''`. */
  readonly errors: Record<string, string>
  /**
   * The same form, failed with one more error.
   *
   * @example
   * if (taken) return page(form.reject('name', 'That name is taken.'))
   */
  reject(path: string, message: string): FormState & { readonly ok: false }
}

/** The result of {@link bindForm}. It has a `value` once `ok` is known to be true. */
export type FormResult<Value> =
  (FormState & { readonly ok: true; readonly value: Value }) | (FormState & { readonly ok: false })

type Values = Map<string, string | string[]>

/**
 * Text that is past its field's `max` is cut to this length. Escaping can make it six times as long,
 * and no person has typed so much.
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
  values: Values,
  object: Field | Record<string, unknown>,
  shape: Shape,
  place: Place,
): void {
  const entries = new Map(entriesOf(object))
  const names = shape.open ? entries.keys() : (shape.names ?? [])
  for (const name of names) {
    const input =
      entries.get(name) ?? (object instanceof Field ? object.find(splitKey(name)) : undefined)
    if (input !== undefined) collect(values, input, shape.member(name), inside(place, name))
  }
}

function collectItems(
  values: Values,
  items: [number, unknown][],
  shape: Shape,
  place: Place,
): void {
  const item = shape.item(0)
  if (item.kind !== 'compound' && !item.hasFormat('password')) {
    const texts = items.flatMap(([, input]) => typedText(input, item) ?? [])
    values.set(dottedPath(place), texts)
    return
  }
  for (const [index, input] of items) {
    collect(values, input, shape.item(index), inside(place, index))
  }
}

/** Adds to `values` what the user typed in an input and all below it. */
function collect(values: Values, input: unknown, shape: Shape, place: Place): void {
  const path = dottedPath(place)
  if (shape.binary || isSecret(shape, path)) return
  const text = typedText(input, shape)
  // An object that was typed as JSON text is shown again as that text.
  const object = shape.names && !text ? objectOf(input, place) : undefined
  const items = shape.types.has('array') ? listOf(input, shape.item(0), place) : undefined
  if (object) {
    collectMembers(values, object, shape, place)
  } else if (Array.isArray(items)) {
    collectItems(values, items, shape, place)
  } else if (shape.types.has('boolean') && input instanceof Field && input.values.length > 1) {
    values.set(path, `${booleanIn(input, place) ?? text}`)
  } else if (text !== undefined) {
    values.set(path, text)
  }
}

/** The first message for each path. */
function errorsOf(run: BindRun, values: Values): FormState['errors'] {
  const errors = new Map<string, string>()
  for (const { path, message } of issuesOf(run)) {
    // A list of scalars is one control, such as a multiple select, which has to show its items' errors.
    const list = path.replace(/\.\d+$/, '')
    const keys = Array.isArray(values.get(list)) ? [path, list] : [path]
    for (const key of keys) {
      if (!errors.has(key)) errors.set(key, message)
    }
  }
  return Object.fromEntries(errors)
}

function stateOf(
  values: FormState['values'],
  errors: FormState['errors'],
): FormState & { ok: false } {
  return {
    ok: false,
    values,
    errors,
    reject: (path, message) => stateOf(values, { ...errors, [path]: message }),
  }
}

const shapes = /* @__PURE__ */ new WeakMap<Schema, Shape>()

/**
 * Like `bind`, but values that do not fit are a result and not an error, so that the page can be shown again.
 * A request that cannot be read at all, such as one that is too large, still throws.
 *
 * @example
 * const form = await bindForm(c, SignUp)
 * if (!form.ok) return page(form)
 * await createUser(form.value)
 */
export async function bindForm<S extends Schema>(
  c: Context,
  schema: S,
): Promise<FormResult<Infer<S>>> {
  const { run, source, input, value } = await tryBind(c, schema, [])
  const shape = shapes.get(schema) ?? shapeOf(jsonSchemaOf(definitionOf(schema), 'input'))
  shapes.set(schema, shape)
  const values: Values = new Map()
  // A run of its own, so that reading the input a second time does not count against the limits.
  collect(values, input, shape, { run: newRun(run.settings), source })
  const state = stateOf(Object.fromEntries(values), errorsOf(run, values))
  return value === failed ? state : { ...state, ok: true, value }
}
