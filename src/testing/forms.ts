import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'
import {
  decodeEntities,
  findElements,
  type HtmlElement,
  textOf,
  withoutCommentsAndScripts,
} from './html.ts'

type Value = string | number | bigint | Blob

/**
 * What to put in a form's controls, by name. A boolean ticks or clears a box, and a list fills a
 * multiple one.
 */
export type FormValues = Readonly<Record<string, Value | boolean | readonly Value[]>>

/** A form as a browser would send it. */
export interface Submission {
  readonly action: string
  readonly method: string
  readonly body: FormData | URLSearchParams
}

/** A control that a browser would send: it has a name, and is not disabled. */
interface Control {
  readonly name: string
  readonly element: HtmlElement
}

const typesWithoutValue = new Set(['submit', 'button', 'reset', 'file'])

function typeOf({ tag, attributes }: HtmlElement): string {
  return attributes.get('type') ?? (tag === 'button' ? 'submit' : 'text')
}

/** An absent `value` attribute is empty text, as in a browser. */
const valueAttribute = (element: HtmlElement): string => element.attributes.get('value') ?? ''
const tickedValue = (box: HtmlElement): string => box.attributes.get('value') ?? 'on'

function labelOf(button: HtmlElement): string {
  return button.tag === 'button' ? textOf(button.content) : valueAttribute(button)
}

function selectedValues(select: HtmlElement): string[] {
  const options = findElements(select.content, ['option'])
  let selected = options.filter((option) => option.attributes.has('selected'))
  if (selected.length === 0 && !select.attributes.has('multiple')) selected = options.slice(0, 1)
  return selected.map((option) => option.attributes.get('value') ?? textOf(option.content))
}

/** What a control sends if nobody touches it. */
function initialValues(element: HtmlElement): string[] {
  // Browsers drop a line break that follows `<textarea>` directly.
  if (element.tag === 'textarea') return [decodeEntities(element.content.replace(/^\r?\n/, ''))]
  if (element.tag === 'select') return selectedValues(element)
  const type = typeOf(element)
  if (element.tag === 'button' || typesWithoutValue.has(type)) return []
  if (type === 'checkbox' || type === 'radio') {
    return element.attributes.has('checked') ? [tickedValue(element)] : []
  }
  return [valueAttribute(element)]
}

function givenValues(
  controls: readonly Control[],
  name: string,
  given: FormValues[string],
): Value[] {
  // The last one, since a checkbox often follows a hidden field of the same name.
  const control = controls.findLast((candidate) => candidate.name === name)
  if (!control) {
    const suggestion = didYouMean(
      name,
      controls.map((other) => other.name),
    )
    throw new SkepError('TEST_FORM', `The form has no control named "${name}".${suggestion}`)
  }
  if (typeof given === 'boolean') return given ? [tickedValue(control.element)] : []
  return [given].flat()
}

function fill(elements: readonly HtmlElement[], button: HtmlElement, values: FormValues): FormData {
  const controls = elements.flatMap((element) => {
    const name = element.attributes.get('name')
    return name === undefined || element.attributes.has('disabled') ? [] : [{ name, element }]
  })
  const data = new FormData()
  function add(name: string, sent: readonly Value[]): void {
    for (const value of sent) {
      // Browsers send every line break as CRLF.
      data.append(name, value instanceof Blob ? value : String(value).replace(/\r?\n/g, '\r\n'))
    }
  }

  for (const { name, element } of controls) {
    if (Object.hasOwn(values, name)) continue
    add(name, element === button ? [valueAttribute(button)] : initialValues(element))
  }
  for (const [name, given] of Object.entries(values)) add(name, givenValues(controls, name, given))
  return data
}

/** Without multipart, a browser sends only a file's name. */
function urlEncoded(data: FormData): URLSearchParams {
  const params = new URLSearchParams()
  for (const [name, value] of data) {
    params.append(name, typeof value === 'string' ? value : value.name)
  }
  return params
}

function submission(form: HtmlElement, button: HtmlElement, data: FormData): Submission {
  // A button's `formaction` overrides the form's `action`, and so on.
  const setting = (name: string): string | undefined =>
    button.attributes.get(`form${name}`) ?? form.attributes.get(name)
  const method = setting('method')?.toUpperCase() === 'POST' ? 'POST' : 'GET'
  const isMultipart =
    method === 'POST' && setting('enctype')?.toLowerCase() === 'multipart/form-data'
  return { action: setting('action') ?? '', method, body: isMultipart ? data : urlEncoded(data) }
}

/** The submission that pressing a button on a page makes, with these values typed in. */
export function submissionOf(html: string, label: string, values: FormValues): Submission {
  const labels: string[] = []
  for (const form of findElements(withoutCommentsAndScripts(html), ['form'])) {
    const elements = findElements(form.content, ['input', 'textarea', 'select', 'button'])
    const buttons = elements.filter((element) => typeOf(element) === 'submit')
    const button = buttons.find((candidate) => labelOf(candidate) === label)
    if (button) return submission(form, button, fill(elements, button, values))
    labels.push(...buttons.map(labelOf))
  }
  const message = `No form on the page has a button "${label}". Its buttons are ${JSON.stringify(labels)}.`
  throw new SkepError('TEST_FORM', message)
}
