import { humanize } from '../../base/labels.ts'
import { describeSchema } from '../../base/schema-libraries.ts'
import type { Schema } from '../../base/standard-schema.ts'
import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { type Trusted, trusted } from '../core/trusted.ts'
import { escapeText } from '../escape/html.ts'
import { member } from '../values/members.ts'
import { isNil } from '../values/values.ts'
import { control, element, type Field, type JsonSchema } from './form-controls.ts'

/** What binding gives back for a form, keyed by dotted path. */
interface FormState {
  values?: object
  errors?: object
}

interface Drawing {
  root: JsonSchema
  state: FormState
  timeZone: string | undefined
  /** The objects being drawn, to notice a type that contains itself. */
  open: unknown[]
}

/** The schema without its reference and its "or null", which change nothing about a control. */
function simplify(schema: JsonSchema, root: JsonSchema): JsonSchema {
  const { $ref, anyOf = schema.oneOf, oneOf: _, ...rest } = schema
  if ($ref) {
    return simplify(
      { ...($ref === '#' ? root : root.$defs?.[$ref.split('/').at(-1) ?? '']), ...rest },
      root,
    )
  }
  const choices = anyOf?.filter(({ type }) => type !== 'null') ?? []
  const nullable =
    rest.nullable || choices.length < (anyOf?.length ?? 0) || [rest.type].flat().includes('null')
  if (choices.length > 0 && choices.every((choice) => 'const' in choice)) {
    return { ...rest, nullable, enum: choices.map((choice) => choice.const) }
  }
  if (choices[0]) return simplify({ ...choices[0], ...rest, nullable }, root)
  const type = [rest.type].flat().find((name) => name !== 'null')
  return {
    ...rest,
    nullable,
    type,
    items: rest.items && simplify({ ...rest.items, items: undefined }, root),
  }
}

/** A form's values are keyed by dotted path, and a stored row's are nested. */
function valueAt(path: string, { state: { values } }: Drawing): unknown {
  const step = (owner: unknown, key: string) =>
    typeof owner === 'object' && owner ? member(owner, key) : undefined
  return step(values, path) ?? path.split('.').reduce(step, values)
}

/** The hint and the error of a field, and the ids by which its control points to them. */
function notes(schema: JsonSchema, path: string, id: string, { state }: Drawing) {
  const errors = Object.entries(state.errors ?? {})
  // An error in one item of a list is shown by the list's control.
  const isList = schema.type === 'array' && !schema.items?.properties
  const error = errors.find(([key]) => key === path || (isList && key.startsWith(`${path}.`)))?.[1]
  const shown = Object.entries({ hint: schema.description, error }).filter(([, text]) => text)
  return {
    invalid: Boolean(error),
    describedBy: shown.map(([kind]) => `${id}-${kind}`).join(' '),
    html: shown
      .map(([kind, text]) =>
        element('p', { class: kind, id: `${id}-${kind}` }, escapeText(`${text}`)),
      )
      .join(''),
  }
}

function members(schema: JsonSchema, prefix: string, required: boolean, drawing: Drawing): string {
  if (drawing.open.includes(schema.properties)) return ''
  const inner = { ...drawing, open: [...drawing.open, schema.properties] }
  return Object.entries(schema.properties ?? {})
    .map(([name, property]) =>
      field(property, prefix + name, required && !!schema.required?.includes(name), inner),
    )
    .join('')
}

/** A group for each item that was sent or stored, and one to start with. */
function rows(schema: JsonSchema, path: string, drawing: Drawing): string {
  const sent = Object.keys(drawing.state.values ?? {}).filter((key) => key.startsWith(`${path}.`))
  const indexes = new Set(
    sent.map((key) => Number.parseInt(key.slice(path.length + 1), 10)).filter((at) => at >= 0),
  )
  const stored = valueAt(path, drawing)
  if (Array.isArray(stored)) for (const index of stored.keys()) indexes.add(index)
  for (let index = 0; indexes.size < (schema.minItems || 1); index++) indexes.add(index)
  return [...indexes]
    .sort((a, b) => a - b)
    .map((index) =>
      field({ ...schema.items, title: `${index + 1}` }, `${path}.${index}`, false, drawing),
    )
    .join('')
}

function field(given: JsonSchema, path: string, required: boolean, drawing: Drawing): string {
  const schema = simplify(given, drawing.root)
  if (schema.readOnly) return ''
  const id = `field-${path.replace(/\s/g, '_')}`
  const label = escapeText(schema.title ?? humanize(path.split('.').at(-1) ?? ''))
  const { html, invalid, describedBy } = notes(schema, path, id, drawing)
  if (schema.properties || schema.items?.properties) {
    const content = schema.properties
      ? members(schema, `${path}.`, required, drawing)
      : rows(schema, path, drawing)
    return `${element('fieldset', { 'aria-describedby': describedBy || false }, `<legend>${label}</legend>${html}\n${content}`)}\n`
  }
  // A box that is absent from a sent form was unticked, and must not go back to its default.
  const keepsBlank = schema.type === 'boolean' && Object.keys(drawing.state.values ?? {}).length > 0
  const value = valueAt(path, drawing) ?? (keepsBlank ? undefined : schema.default)
  // A field of no one type holds any JSON, so there a list is a single value.
  const values = schema.type ? [value].flat() : [value]
  const drawn: Field = {
    schema,
    values: values.filter((item) => !isNil(item)),
    timeZone: drawing.timeZone,
    attributes: {
      id,
      name: path,
      required: required && !schema.nullable && !('default' in schema),
      'aria-invalid': invalid && 'true',
      'aria-describedby': describedBy || false,
    },
  }
  return `<div class="field">${element('label', { for: id }, label)}${control(drawn)}${html}</div>\n`
}

/** Labelled controls for an object type, with the values and errors of a form that came back. */
export function renderform(this: RenderEnvironment, type: unknown, ...[state]: unknown[]): Trusted {
  if (!(type as Partial<Schema> | undefined)?.['~standard']) {
    refuse('renderform takes a type, such as t.object({ … }).')
  }
  const root = describeSchema(type as Schema, 'input') as JsonSchema
  const schema = simplify(root, root)
  if (!schema.properties) refuse('renderform takes an object type.')
  const drawing: Drawing = { root, state: state ?? {}, timeZone: this.timeZone, open: [] }
  const { html } = notes({}, '', 'form', drawing)
  return trusted.html(html + members(schema, '', true, drawing))
}
