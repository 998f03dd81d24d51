import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'

type Value = string | number | bigint | Blob

/** What to put in a form's controls, by name. A boolean ticks or clears a box, and a list fills a multiple one. */
export type FormValues = Readonly<Record<string, Value | boolean | readonly Value[]>>

/** A form as a browser would send it. */
export interface Submission {
  action: string
  method: string
  multipart: boolean
  entries: [name: string, value: string | Blob][]
}

interface Element {
  tag: string
  attributes: Map<string, string>
  content: string
}

const entities: Record<string, string> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  apos: "'",
  nbsp: '\u00a0',
}

function decode(html: string): string {
  return html.replace(/&(?:#x([\da-f]+)|#(\d+)|(\w+));/gi, (whole, hex, decimal, name) =>
    name
      ? (entities[name] ?? whole)
      : String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal)),
  )
}

const textOf = (html: string): string =>
  decode(html.replace(/<[^>]*>/g, ''))
    .replace(/\s+/g, ' ')
    .trim()

/** The elements with these tags, which do not nest in each other. It reads what servers write, not all of HTML. */
function elementsIn(html: string, tags: string): Element[] {
  const start = new RegExp(`<(${tags})(?=[\\s/>])((?:"[^"]*"|'[^']*'|[^>"'])*)>`, 'gi')
  return Array.from(html.matchAll(start), ({ 0: whole, 1: name = '', 2: inside = '', index }) => {
    const tag = name.toLowerCase()
    const pairs = inside.matchAll(/([^\s=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g)
    const attributes = new Map(
      Array.from(pairs, ([, key = '', a, b, c]) => [key.toLowerCase(), decode(a ?? b ?? c ?? '')]),
    )
    const [content = ''] =
      tag === 'input'
        ? []
        : html.slice(index + whole.length).split(new RegExp(`</?${tag}[\\s>]`, 'i'), 1)
    return { tag, attributes, content }
  })
}

const isSubmit = ({ tag, attributes }: Element): boolean =>
  (attributes.get('type') ?? (tag === 'button' && 'submit')) === 'submit'
const labelOf = (button: Element): string =>
  button.tag === 'button' ? textOf(button.content) : (button.attributes.get('value') ?? '')

/** What a control sends if nobody touches it. */
function initialValues({ tag, attributes, content }: Element): string[] {
  if (tag === 'textarea') return [decode(content.replace(/^\r?\n/, ''))]
  if (tag === 'select') {
    const options = elementsIn(content, 'option')
    const selected = options.filter((option) => option.attributes.has('selected'))
    const sent = selected.length > 0 || attributes.has('multiple') ? selected : options.slice(0, 1)
    return sent.map((option) => option.attributes.get('value') ?? textOf(option.content))
  }
  const type = attributes.get('type') ?? ''
  if (type === 'checkbox' || type === 'radio') {
    return attributes.has('checked') ? [attributes.get('value') ?? 'on'] : []
  }
  return tag === 'button' || ['submit', 'button', 'reset', 'file'].includes(type)
    ? []
    : [attributes.get('value') ?? '']
}

function fill(
  form: Element,
  controls: readonly Element[],
  button: Element,
  values: FormValues,
): Submission {
  const named = controls.filter(
    ({ attributes }) => attributes.has('name') && !attributes.has('disabled'),
  )
  const nameOf = (control: Element): string => control.attributes.get('name') ?? ''
  const entries: Submission['entries'] = named
    .filter((control) => !Object.hasOwn(values, nameOf(control)))
    .flatMap((control) => {
      const sent =
        control === button ? [button.attributes.get('value') ?? ''] : initialValues(control)
      return sent.map((value): [string, string] => [nameOf(control), value])
    })
  for (const [name, given] of Object.entries(values)) {
    const control = named.findLast((one) => nameOf(one) === name)
    if (!control) {
      throw new SkepError(
        'TEST_FORM',
        `The form has no control named "${name}".${didYouMean(name, named.map(nameOf))}`,
      )
    }
    const ticked = given === true ? [control.attributes.get('value') ?? 'on'] : []
    for (const value of typeof given === 'boolean' ? ticked : [given].flat()) {
      entries.push([name, value instanceof Blob ? value : String(value)])
    }
  }
  const setting = (name: string): string =>
    button.attributes.get(`form${name}`) ?? form.attributes.get(name) ?? ''
  const multipart = setting('enctype').toLowerCase() === 'multipart/form-data'
  return {
    action: setting('action'),
    method: setting('method').toUpperCase() || 'GET',
    multipart,
    entries,
  }
}

/** The submission that pressing a button on a page makes, with these values typed in. */
export function submissionOf(html: string, label: string, values: FormValues): Submission {
  const labels: string[] = []
  for (const form of elementsIn(html.replace(/<!--.*?-->|<script\b.*?<\/script>/gis, ''), 'form')) {
    const controls = elementsIn(form.content, 'input|textarea|select|button')
    const buttons = controls.filter(isSubmit)
    const button = buttons.find((one) => labelOf(one) === label)
    if (button) return fill(form, controls, button, values)
    labels.push(...buttons.map(labelOf))
  }
  throw new SkepError(
    'TEST_FORM',
    `No form on the page has a button "${label}". Its buttons are ${JSON.stringify(labels)}.`,
  )
}
