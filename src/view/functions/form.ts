// `renderform`: labelled controls for an object type, worked out from its JSON Schema.
import { humanize } from '../../base/labels.ts'
import { describeSchema } from '../../base/schema-libraries.ts'
import type { Schema } from '../../base/standard-schema.ts'
import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { type Trusted, trusted } from '../core/trusted.ts'
import { escapeText } from '../escape/html.ts'
import { member } from '../values/members.ts'
import { isNil } from '../values/values.ts'
import { controlHtml, element } from './form-controls.ts'
import { type ControlSchema, defaultOf, simplify } from './form-schema.ts'

/** What `bindForm` gives, keyed by dotted path. For a stored row, `values` is the row. */
interface FormState {
  ok?: boolean
  values?: object
  errors?: object
}

interface Form {
  root: ControlSchema
  state: FormState
  timeZone: string | undefined
  translate(text: string): string
  /** The objects being drawn, to notice a type that contains itself. */
  open: unknown[]
  /** Whether the form was sent or shows a row, so that a missing boolean is an unticked box. */
  isFilled: boolean
  /** For each list's path, the indexes of the items that have values. */
  sentIndexes: Map<string, Set<number>>
  /** For each list's path, the first error in one of its items. */
  itemErrors: Map<string, unknown>
}

/** The hint and the error of a field. */
interface Notes {
  html: string
  invalid: boolean
  /** Their ids, by which the control points to them. */
  describedBy: string | undefined
}

/** The lists that a path goes through, each with the item's index: `a.2.b` gives `a` and 2. */
function listsIn(path: string): [list: string, index: number][] {
  const indexes = path.matchAll(/\.(\d+)(?=\.|$)/g)
  return Array.from(indexes, (match) => [path.slice(0, match.index), Number(match[1])])
}

/** Goes through the state once. A search of it for each field would take quadratic time. */
function formOf(
  root: ControlSchema,
  state: FormState,
  { timeZone, i18n }: RenderEnvironment,
): Form {
  const paths = Object.keys(state.values ?? {})
  const sentIndexes: Form['sentIndexes'] = new Map()
  for (const [list, index] of paths.flatMap(listsIn)) {
    const indexes = sentIndexes.get(list) ?? new Set()
    sentIndexes.set(list, indexes.add(index))
  }
  const itemErrors: Form['itemErrors'] = new Map()
  for (const [path, error] of Object.entries(state.errors ?? {})) {
    for (const [list] of listsIn(path)) {
      if (!itemErrors.has(list)) itemErrors.set(list, error)
    }
  }
  const isFilled = state.ok === false || paths.length > 0
  const translate = (text: string): string => i18n?.message(text) ?? text
  return { root, state, timeZone, translate, open: [], isFilled, sentIndexes, itemErrors }
}

function memberOf(owner: unknown, key: string): unknown {
  return typeof owner === 'object' && owner !== null ? member(owner, key) : undefined
}

/** A form's values are keyed by dotted path, and a stored row's are nested. */
function valueAt(path: string, { state }: Form): unknown {
  const flat = memberOf(state.values, path)
  return flat === undefined ? path.split('.').reduce(memberOf, state.values) : flat
}

function errorAt(schema: ControlSchema, path: string, { state, itemErrors }: Form): unknown {
  const own = memberOf(state.errors, path)
  // A list of scalars is one control, which shows its items' errors.
  const isScalarList = schema.type === 'array' && !schema.items?.properties
  return isScalarList ? (own ?? itemErrors.get(path)) : own
}

function notesOf(schema: ControlSchema, path: string, id: string, form: Form): Notes {
  const error = errorAt(schema, path, form)
  const hint = schema.description && form.translate(schema.description)
  const shown = Object.entries({ hint, error }).filter(([, text]) => text)
  const paragraphs = shown.map(([kind, text]) =>
    element('p', { class: kind, id: `${id}-${kind}` }, escapeText(`${text}`)),
  )
  return {
    html: paragraphs.join(''),
    invalid: Boolean(error),
    describedBy: shown.map(([kind]) => `${id}-${kind}`).join(' ') || undefined,
  }
}

function membersHtml(schema: ControlSchema, prefix: string, required: boolean, form: Form): string {
  if (form.open.includes(schema.properties)) return ''
  const inner = { ...form, open: [...form.open, schema.properties] }
  const fields = Object.entries(schema.properties ?? {}).map(([name, property]) => {
    const isRequired = required && Boolean(schema.required?.includes(name))
    return fieldHtml(property, prefix + name, isRequired, inner)
  })
  return fields.join('')
}

/**
 * The indexes of a list's items that were sent or stored, with more to reach its least length, or
 * one.
 */
function itemIndexes(schema: ControlSchema, path: string, form: Form): number[] {
  const indexes = new Set(form.sentIndexes.get(path))
  const stored = valueAt(path, form)
  for (const index of Array.isArray(stored) ? stored.keys() : []) indexes.add(index)
  for (let index = 0; indexes.size < (schema.minItems || 1); index++) indexes.add(index)
  return [...indexes].sort((a, b) => a - b)
}

function itemsHtml(schema: ControlSchema, path: string, form: Form): string {
  const items = itemIndexes(schema, path, form).map((index) =>
    fieldHtml({ ...schema.items, title: `${index + 1}` }, `${path}.${index}`, false, form),
  )
  return items.join('')
}

/** What a control shows: the value that was sent or stored, even null, or else the default. */
function shownValue(schema: ControlSchema, path: string, form: Form): unknown {
  const value = valueAt(path, form)
  if (value !== undefined) return value
  // An unticked box must not go back to its default.
  return schema.type === 'boolean' && form.isFilled ? undefined : defaultOf(schema)
}

function fieldHtml(given: ControlSchema, path: string, required: boolean, form: Form): string {
  const schema = simplify(given, form.root)
  if (schema.readOnly) return ''
  const id = `field-${path.replace(/\s/g, '_')}`
  const title = schema.title ?? humanize(path.slice(path.lastIndexOf('.') + 1))
  const label = escapeText(form.translate(title))
  const notes = notesOf(schema, path, id, form)

  if (schema.properties || schema.items?.properties) {
    const fields = schema.properties
      ? membersHtml(schema, `${path}.`, required, form)
      : itemsHtml(schema, path, form)
    const content = `<legend>${label}</legend>${notes.html}\n${fields}`
    return `${element('fieldset', { 'aria-describedby': notes.describedBy }, content)}\n`
  }

  const value = shownValue(schema, path, form)
  // A field of no one type holds any JSON, so there a list is a single value.
  const values = schema.type ? [value].flat() : [value]
  const control = controlHtml({
    schema,
    values: values.filter((item) => !isNil(item)),
    timeZone: form.timeZone,
    translate: form.translate,
    attributes: {
      id,
      name: path,
      required: required && !schema.nullable && !('default' in schema),
      'aria-invalid': notes.invalid && 'true',
      'aria-describedby': notes.describedBy,
    },
  })
  return `<div class="field">${element('label', { for: id }, label)}${control}${notes.html}</div>\n`
}

/** Labelled controls for an object type, with the values and errors of a form that came back. */
export function renderform(
  this: RenderEnvironment,
  type: unknown,
  ...optional: unknown[]
): Trusted {
  if (!(type as Partial<Schema> | undefined)?.['~standard']) {
    refuse('renderform takes a type, such as t.object({ … }).')
  }
  const root = describeSchema(type as Schema, 'input') as ControlSchema
  const schema = simplify(root, root)
  if (!schema.properties) refuse('renderform takes an object type.')
  const form = formOf(root, optional[0] ?? {}, this)
  const wholeFormNotes = notesOf({}, '', 'form', form)
  return trusted.html(wholeFormNotes.html + membersHtml(schema, '', true, form))
}
