import type { XmlElement as Element } from '@rgrove/parse-xml'
import { fromCodeUnits } from '../../base/bytes.ts'
import type { Format } from '../core/format.ts'
import { checkLimit, malformed } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import { decodeBody } from '../wire/charset.ts'
import { Field, type Kind, type TypeOutline } from '../wire/field.ts'
import { dataOf, entriesOf } from '../wire/structure.ts'
import { missingPeer } from './peer.ts'

const { parseXml, XmlElement, XmlError, XmlText } = await import('@rgrove/parse-xml').catch(
  missingPeer('@rgrove/parse-xml'),
)

/** An element or attribute. Where a name is repeated, the first stands for all. */
class XmlField extends Field {
  repeats: Field[] = []
  hasAttributes = false

  override isBlank(kind: Kind): boolean {
    // <tags/> is an empty list, and <user/> an object with no fields.
    return kind !== 'compound' && this.repeats.length === 0 && !this.text?.trim()
  }

  /** A list is a repeated element, or an element that wraps one. The item's own field names tell them apart. */
  override asList({ names }: TypeOutline): unknown[] {
    if (this.repeats.length > 0) return this.#occurrences()
    const [first, second] = this.children ?? []
    if (!first) return this.text?.trim() ? [this] : []
    const [name, child] = first
    const wraps = !second && !this.hasAttributes && !names?.includes(name)
    return wraps && child instanceof XmlField ? child.#occurrences() : [this]
  }

  override asData(): unknown {
    if (this.repeats.length > 0) return this.#occurrences().map(dataOf)
    return this.children
      ? Object.fromEntries(entriesOf(this).map(([key, child]) => [key, dataOf(child)]))
      : this.text
  }

  #occurrences(): Field[] {
    const first = Object.assign(new XmlField(this.values[0]), this, { repeats: [] })
    return [first, ...this.repeats]
  }

  adopt(name: string, child: XmlField): void {
    this.children ??= new Map()
    const earlier = this.children.get(name)
    if (earlier instanceof XmlField) {
      earlier.repeats.push(child)
    } else {
      this.children.set(name, child)
    }
  }
}

const localName = (name: string) => name.slice(name.indexOf(':') + 1)

function fieldOf(element: Element, settings: BindingSettings, depth: number): XmlField {
  checkLimit(depth, settings, 'maxDepth')
  const elements = element.children.filter((child) => child instanceof XmlElement).reverse()
  const text = element.children
    .splice(0)
    .map((child) => (child instanceof XmlText ? child.text : ''))
    .join('')
  const field = new XmlField(elements.length === 0 ? { text } : undefined)
  const { key: _, ...others } = element.attributes
  for (const [name, value] of Object.entries(
    element.name === 'entry' ? others : element.attributes,
  )) {
    if (name.endsWith(':nil') && /^(?:true|1)$/.test(value)) field.isNull = true
    if (/^(?:xmlns\b|xsi:|xml:)/.test(name)) continue
    field.adopt(localName(name), new XmlField({ text: value }))
    field.hasAttributes = true
  }
  if (field.hasAttributes && text.trim()) field.adopt('#text', new XmlField({ text }))
  // Each element is let go once it is read, so that the two trees are never held whole together.
  for (let child = elements.pop(); child; child = elements.pop()) {
    const name =
      (child.name === 'entry' ? child.attributes.key : undefined) ?? localName(child.name)
    field.adopt(name, fieldOf(child, settings, depth + 1))
  }
  return field
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const name = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(
    fromCodeUnits(bytes.subarray(0, 200)),
  )?.[1]
  // A declaration that reads as ASCII is not in UTF-16, whatever the program that wrote it believed.
  return name && !/^utf-?16/i.test(name) ? name : undefined
}

function read(bytes: Uint8Array, charset: string | undefined, settings: BindingSettings): unknown {
  const text = decodeBody(bytes, charset ?? declaredEncoding(bytes)).trim()
  if (!text) return undefined
  // Counted first, since the parser builds the whole tree, and as two keys, since a node takes some 500 bytes of it.
  let count = 0
  for (const _ of text.matchAll(/<[^/]|=\s*["']/g)) checkLimit(++count * 2, settings, 'maxKeys')
  if (/^[^[]*<!DOCTYPE[^>]*\[/.test(text.slice(0, 4096)) && text.includes('<!ENTITY')) {
    throw malformed(
      'The XML declares entities, which are never expanded. Write their text in place.',
    )
  }
  try {
    const { root } = parseXml(text)
    return root ? fieldOf(root, settings, 1) : undefined
  } catch (cause) {
    // The parser recurses, so nesting that is far past the limit ends as a full stack.
    if (cause instanceof RangeError) checkLimit(Infinity, settings, 'maxDepth')
    if (cause instanceof XmlError) {
      throw malformed(`The body is not valid XML: ${cause.message.split('\n', 1)[0]}`, cause)
    }
    throw cause
  }
}

function escapeXml(text: string): string {
  // XML has no way to write most control characters, even as references.
  return text
    .replace(/[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"\r]/g, (letter) => `&#${letter.charCodeAt(0)};`)
}

function writeElement(key: string, value: unknown): string {
  const name = /^[a-z_][\w.-]*$/i.test(key) ? key : 'entry'
  const start = name === key ? name : `entry key="${escapeXml(key)}"`
  if (value === null) {
    return `<${start} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true"/>`
  }
  if (typeof value !== 'object') return `<${start}>${escapeXml(`${value}`)}</${name}>`
  const inner = Object.entries(value).map(([member, item]) =>
    writeElement(Array.isArray(value) ? 'item' : member, item),
  )
  return `<${start}>${inner.join('')}</${name}>`
}

/**
 * XML bodies and responses. Elements and attributes are both fields, and the root's name does not matter.
 * `root` names the root of a response. `maxSize` is 2 MiB by default, since parsing takes many times a body's size.
 *
 * @example
 * app.use(binding({ formats: [xml()] }))
 */
export function xml({
  root = 'response',
  maxSize = 2 << 20,
}: {
  root?: string
  maxSize?: number
} = {}): Format {
  return {
    types: ['application/xml', 'text/xml', '+xml'],
    read(bytes, charset, settings) {
      checkLimit(bytes.length, { maxSize }, 'maxSize')
      return read(bytes, charset, settings)
    },
    write: (value) => `<?xml version="1.0" encoding="UTF-8"?>\n${writeElement(root, value)}\n`,
  }
}
