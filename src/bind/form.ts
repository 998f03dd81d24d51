import type { Context } from 'hono'
import type { Infer, Schema } from '../base/standard-schema.ts'
import { attempt } from './bind.ts'
import { failed, inside, issuesOf, type Place, pathOf } from './core/issues.ts'
import { definitionOf } from './third-party/adapt.ts'
import { type Shape, shapeOf } from './third-party/shape.ts'
import { booleanIn } from './types/scalars.ts'
import { jsonSchemaOf } from './types/type.ts'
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

function typedText(input: unknown): string | undefined {
  if (input instanceof Field || input instanceof ExactNumber) return input.text
  return typeof input === 'object' || input === undefined ? undefined : `${input}`
}

function collect(values: Values, input: unknown, shape: Shape, place: Place): void {
  const path = pathOf(place).join('.')
  // By name too, since a password that was not marked as one must not be sent back either.
  if (
    shape.hasFormat('password') ||
    shape.hasFormat('binary') ||
    /pass(?:word|wd|phrase)/i.test(path)
  ) {
    return
  }
  const text = typedText(input)
  const object = shape.names && !text && objectOf(input, place)
  const items = shape.types.has('array') && listOf(input, shape.item(0), place)
  if (object) {
    const entries = new Map(entriesOf(object))
    for (const name of shape.open ? entries.keys() : (shape.names ?? [])) {
      const inner =
        entries.get(name) ?? (object instanceof Field ? object.find(splitKey(name)) : undefined)
      if (inner !== undefined) collect(values, inner, shape.member(name), inside(place, name))
    }
  } else if (Array.isArray(items)) {
    const item = shape.item(0)
    if (item.kind === 'compound' || item.hasFormat('password')) {
      for (const [index, inner] of items) {
        collect(values, inner, shape.item(index), inside(place, index))
      }
    } else {
      values.set(
        path,
        items.flatMap(([, inner]) => typedText(inner) ?? []),
      )
    }
  } else if (shape.types.has('boolean') && input instanceof Field && input.values.length > 1) {
    values.set(path, `${booleanIn(input, place) ?? text}`)
  } else if (text !== undefined) values.set(path, text)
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
  const { run, source, input, value } = await attempt(c, schema, [])
  const shape = shapes.get(schema) ?? shapeOf(jsonSchemaOf(definitionOf(schema), 'input'))
  shapes.set(schema, shape)
  const values: Values = new Map()
  collect(values, input, shape, { run, source })
  const errors = new Map<string, string>()
  for (const { path, message } of issuesOf(run)) {
    // A list of scalars is one control, such as a multiple select, which has to show its items' errors.
    const list = path.replace(/\.\d+$/, '')
    for (const key of Array.isArray(values.get(list)) ? [path, list] : [path]) {
      if (!errors.has(key)) errors.set(key, message)
    }
  }
  const state = stateOf(Object.fromEntries(values), Object.fromEntries(errors))
  return value === failed ? state : { ...state, ok: true, value }
}
