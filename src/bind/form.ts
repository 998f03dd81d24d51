import type { Context } from 'hono'
import type { Infer, Schema } from '../base/standard-schema.ts'
import { translateMessage } from '../base/translator.ts'
import { tryBind } from './bind.ts'
import { type BindRun, failed, issuesOf, newRun } from './core/issues.ts'
import { checkEchoSize, type Echo, echoOf } from './form-echo.ts'
import { definitionOf } from './third-party/adapt.ts'
import { type Shape, shapeOf } from './third-party/shape.ts'
import { jsonSchemaOf } from './values/definition.ts'

/**
 * What a page needs to show a form again. Both records are keyed by dotted path, such as
 * `items.0.qty`.
 */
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

/** The first message for each path. */
function errorsOf(c: Context, run: BindRun, { values }: Echo): FormState['errors'] {
  const errors = new Map<string, string>()
  for (const { path, message } of issuesOf(c, run)) {
    // A list of scalars is one control, such as a multiple select, which has to show its items'
    // errors.
    const list = path.replace(/\.\d+$/, '')
    const keys = Array.isArray(values.get(list)) ? [path, list] : [path]
    for (const key of keys) {
      if (!errors.has(key)) errors.set(key, message)
    }
  }
  return Object.fromEntries(errors)
}

function stateOf(
  c: Context,
  echo: Echo,
  values: FormState['values'],
  errors: FormState['errors'],
): FormState {
  return {
    values,
    errors,
    reject: (path, message) =>
      failedState(c, echo, values, { ...errors, [path]: translateMessage(c, message) }),
  }
}

function failedState(
  c: Context,
  echo: Echo,
  values: FormState['values'],
  errors: FormState['errors'],
): FormState & { ok: false } {
  checkEchoSize(echo)
  return { ...stateOf(c, echo, values, errors), ok: false }
}

const shapes = /* @__PURE__ */ new WeakMap<Schema, Shape>()

/**
 * Like `bind`, but values that do not fit are a result and not an error, so that the page can be
 * shown again. A request that cannot be read at all, such as one that is too large, still throws.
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
  // A run of its own, so that reading the input a second time does not count against the limits.
  const echo = echoOf(input, shape, { run: newRun(run.settings), source })
  const values = Object.fromEntries(echo.values)
  if (value === failed) return failedState(c, echo, values, errorsOf(c, run, echo))
  return { ...stateOf(c, echo, values, {}), ok: true, value }
}
