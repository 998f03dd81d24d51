import { parseBoolean } from '../../base/scalars.ts'
import { escapeText } from '../escape/html.ts'
import { dateformat } from '../values/dates.ts'
import { isNil } from '../values/values.ts'

/** The keywords of JSON Schema that shape a control. */
export interface JsonSchema {
  $ref?: string
  $defs?: Record<string, JsonSchema>
  anyOf?: JsonSchema[]
  oneOf?: JsonSchema[]
  type?: string | string[]
  nullable?: boolean
  title?: string
  description?: string
  default?: unknown
  const?: unknown
  enum?: unknown[]
  format?: string
  contentMediaType?: string
  readOnly?: boolean
  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  multipleOf?: number
  minLength?: number
  maxLength?: number
  minItems?: number
  items?: JsonSchema
  properties?: Record<string, JsonSchema>
  required?: string[]
}

type Attributes = Record<string, string | number | boolean | undefined>

export interface Field {
  schema: JsonSchema
  values: unknown[]
  timeZone: string | undefined
  attributes: Attributes & { id: string; name: string }
}

/** An element whose `content` is HTML. With none it has no end tag. */
export function element(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined || value === false) return ''
    return value === true ? ` ${key}` : ` ${key}="${escapeText(`${value}`)}"`
  })
  return `<${name}${written.join('')}>${content === undefined ? '' : `${content}</${name}>`}`
}

const inputTypes = new Map([
  ['email', 'email'],
  ['uri', 'url'],
  ['date', 'date'],
  ['date-time', 'datetime-local'],
  ['password', 'password'],
])

function valueText(value: unknown, { schema, timeZone }: Field): string {
  if (isNil(value)) return ''
  // A datetime-local control shows nothing for a time that has an offset.
  const isInstant =
    schema.format === 'date-time' && /^\d{4}-.*:\d\d.*(Z|[+-]\d\d:\d\d)$/.test(`${value}`)
  if (value instanceof Date || (isInstant && !Number.isNaN(Date.parse(`${value}`)))) {
    const layout = schema.format === 'date' ? '2006-01-02' : '2006-01-02T15:04:05.999'
    return dateformat.call({ timeZone }, new Date(value as Date | string), layout)
  }
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}

function select({ attributes, values }: Field, choices: unknown[], multiple: boolean): string {
  const chosen = values.map(String)
  const options = choices
    .filter((choice) => choice !== null)
    .map(String)
    .map((value) =>
      element('option', { value, selected: chosen.includes(value) }, escapeText(value)),
    )
  const blank = multiple ? '' : '<option value="">—</option>'
  return element('select', { ...attributes, multiple }, blank + options.join(''))
}

function numberRange(schema: JsonSchema): Attributes {
  const gap = schema.type === 'integer' ? 1 : 0
  const bound = (value: number) => (Math.abs(value) < Number.MAX_SAFE_INTEGER ? value : undefined)
  return {
    min: bound(schema.minimum ?? Number(schema.exclusiveMinimum) + gap),
    max: bound(schema.maximum ?? Number(schema.exclusiveMaximum) - gap),
    step: schema.multipleOf ?? (gap ? undefined : 'any'),
  }
}

function input(field: Field): string {
  const { schema, attributes } = field
  const { type, format = '' } = schema
  const lengths = { minlength: schema.minLength || undefined, maxlength: schema.maxLength }
  const isSecret =
    format === 'password' ||
    (!format && type === 'string' && /pass(word|phrase|wd)/i.test(attributes.name))
  if (isSecret) return element('input', { type: 'password', ...attributes, ...lengths })
  const text = valueText(field.values[0], field)
  // Browsers drop one line break after the start tag, so one is always given.
  if (format === 'textarea' || type === 'object') {
    return element('textarea', { ...attributes, ...lengths }, `\n${escapeText(text)}`)
  }
  const value = text || undefined
  // A number control would round these two, and would blank out text that is no number.
  const isNumber = type === 'integer' || type === 'number'
  if (
    format === 'int64' ||
    format === 'uint64' ||
    format === 'decimal' ||
    (isNumber && Number.isNaN(+text))
  ) {
    const inputmode = format === 'decimal' || type === 'number' ? 'decimal' : 'numeric'
    return element('input', { type: 'text', ...attributes, inputmode, value })
  }
  if (isNumber) {
    return element('input', { type: 'number', ...attributes, ...numberRange(schema), value })
  }
  const step = format === 'date-time' && /:\d\d:(?!00$)/.test(text) && 'any'
  return element('input', {
    type: inputTypes.get(format) ?? 'text',
    ...attributes,
    ...lengths,
    step,
    value,
  })
}

/** The control, or for a list the controls, of one field. */
export function control(field: Field): string {
  const { schema, values, attributes } = field
  const multiple = schema.type === 'array'
  const item = (multiple && schema.items) || schema
  if (item.format === 'binary') {
    return element('input', {
      type: 'file',
      ...attributes,
      multiple,
      accept: item.contentMediaType,
    })
  }
  if (item.enum) return select(field, item.enum, multiple)
  if (schema.type === 'boolean') {
    const checked = parseBoolean(String(values.at(-1))) === true
    return element('input', {
      type: 'checkbox',
      ...attributes,
      required: schema.const === true,
      value: 'true',
      checked,
    })
  }
  if (!multiple) return input(field)
  const controls = Array.from(
    { length: Math.max(values.length, schema.minItems ?? 0, 1) },
    (_, index) => {
      const { id, name } = attributes
      const later = {
        id: `${id}-${index}`,
        name,
        'aria-label': `${schema.title ?? name} ${index + 1}`,
      }
      return input({
        ...field,
        schema: item,
        values: [values[index]],
        attributes: index === 0 ? attributes : later,
      })
    },
  )
  return controls.join('')
}
