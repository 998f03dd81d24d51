// The HTML control for one field of `renderform`.
import { parseBoolean } from '../../base/scalars.ts'
import { escapeText } from '../escape/html.ts'
import { formatDate } from '../values/dates.ts'
import { isNil } from '../values/values.ts'
import { type ControlSchema, defaultOf } from './form-schema.ts'

/** True writes the name alone, and false or undefined leaves the attribute out. */
type Attributes = Record<string, string | number | boolean | undefined>

interface Control {
  schema: ControlSchema
  /** What it shows: one value, the items of a list, or none. */
  values: unknown[]
  timeZone: string | undefined
  translate(text: string): string
  attributes: Attributes & { id: string; name: string }
}

/** An element whose `content` is HTML. With none it has no end tag. */
export function element(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).map(([key, value]) => {
    if (value === undefined || value === false) return ''
    return value === true ? ` ${key}` : ` ${key}="${escapeText(`${value}`)}"`
  })
  const start = `<${name}${written.join('')}>`
  return content === undefined ? start : `${start}${content}</${name}>`
}

const inputTypes = new Map([
  ['email', 'email'],
  ['uri', 'url'],
  ['date', 'date'],
  ['date-time', 'datetime-local'],
])

/** A number input would round these. */
const exactFormats = ['int64', 'uint64', 'decimal']

/**
 * The instant of a Date, or of text that has an offset, which a datetime-local input cannot show.
 */
function instantIn(value: unknown, { format }: ControlSchema): Date | undefined {
  if (value instanceof Date) return value
  if (format !== 'date-time' || typeof value !== 'string') return undefined
  const hasOffset = /^\d{4}-[\d-]+.\d\d:[\d:.]+ ?(?:Z|[+-]\d\d:\d\d)$/.test(value)
  return hasOffset && !Number.isNaN(Date.parse(value)) ? new Date(value) : undefined
}

function valueText({ schema, values: [value], timeZone }: Control): string {
  if (isNil(value)) return ''
  const instant = instantIn(value, schema)
  if (!instant) return typeof value === 'object' ? JSON.stringify(value) : String(value)
  const layout = schema.format === 'date' ? '2006-01-02' : '2006-01-02T15:04:05.999'
  return formatDate(instant, layout, timeZone)
}

function select(
  { attributes, values, translate }: Control,
  choices: unknown[],
  multiple: boolean,
): string {
  const chosen = values.map(String)
  const options = choices
    .filter((choice) => choice !== null)
    .map(String)
    .map((value) =>
      element('option', { value, selected: chosen.includes(value) }, escapeText(translate(value))),
    )
  const blank = multiple ? '' : '<option value="">—</option>'
  return element('select', { ...attributes, multiple }, blank + options.join(''))
}

function checkbox({ schema, values, attributes }: Control): string {
  const box = element('input', {
    type: 'checkbox',
    ...attributes,
    required: schema.const === true,
    value: 'true',
    checked: parseBoolean(String(values.at(-1))) === true,
  })
  if (defaultOf(schema) !== true) return box
  // An unticked box sends nothing, which would be read as the default.
  return box + element('input', { type: 'hidden', name: attributes.name, value: 'false' })
}

function numberRange(schema: ControlSchema): Attributes {
  const isInteger = schema.type === 'integer'
  const gap = isInteger ? 1 : 0
  // This also drops the NaN of a missing keyword, and the limits that every JavaScript integer has.
  const bound = (value: number) => (Math.abs(value) < Number.MAX_SAFE_INTEGER ? value : undefined)
  return {
    min: bound(schema.minimum ?? Number(schema.exclusiveMinimum) + gap),
    max: bound(schema.maximum ?? Number(schema.exclusiveMaximum) - gap),
    step: schema.multipleOf ?? (isInteger ? undefined : 'any'),
  }
}

function isPassword({ schema: { type, format }, attributes }: Control): boolean {
  if (format) return format === 'password'
  return type === 'string' && /pass(?:word|phrase|wd)/i.test(attributes.name)
}

function input(control: Control): string {
  const { schema, attributes } = control
  const { type, format = '' } = schema
  const lengths = { minlength: schema.minLength || undefined, maxlength: schema.maxLength }
  if (isPassword(control)) return element('input', { type: 'password', ...attributes, ...lengths })

  const text = valueText(control)
  if (format === 'textarea' || type === 'object') {
    // Browsers drop one line break after the start tag, so one is always given.
    return element('textarea', { ...attributes, ...lengths }, `\n${escapeText(text)}`)
  }

  const value = text || undefined
  const isNumber = type === 'integer' || type === 'number'
  // A number input would also blank out text that is no number, which the user needs to correct.
  if (exactFormats.includes(format) || (isNumber && Number.isNaN(Number(text)))) {
    const inputmode = format === 'decimal' || type === 'number' ? 'decimal' : 'numeric'
    return element('input', { type: 'text', ...attributes, inputmode, value })
  }
  if (isNumber) {
    return element('input', { type: 'number', ...attributes, ...numberRange(schema), value })
  }

  // Without a step, a browser refuses a time that is not a whole minute.
  const hasSeconds = format === 'date-time' && /:\d\d:(?!00$)/.test(text)
  const step = hasSeconds ? 'any' : undefined
  return element('input', {
    type: inputTypes.get(format) ?? 'text',
    ...attributes,
    ...lengths,
    step,
    value,
  })
}

/** An input for each item of a list, and at least one. The field's label belongs to the first. */
function inputs(control: Control, item: ControlSchema): string {
  const { schema, values, attributes } = control
  const { id, name } = attributes
  const length = Math.max(values.length, schema.minItems ?? 0, 1)
  const each = Array.from({ length }, (_, index) => {
    const later = {
      id: `${id}-${index}`,
      name,
      'aria-label': `${control.translate(schema.title ?? name)} ${index + 1}`,
    }
    const own = index === 0 ? attributes : later
    return input({ ...control, schema: item, values: [values[index]], attributes: own })
  })
  return each.join('')
}

/** The control, or for a list the controls, of one field. */
export function controlHtml(control: Control): string {
  const { schema, attributes } = control
  const multiple = schema.type === 'array'
  const item = multiple ? (schema.items ?? schema) : schema
  if (item.format === 'binary') {
    return element('input', {
      type: 'file',
      ...attributes,
      multiple,
      accept: item.contentMediaType,
    })
  }
  if (item.enum) return select(control, item.enum, multiple)
  if (schema.type === 'boolean') return checkbox(control)
  return multiple ? inputs(control, item) : input(control)
}
