import type { XmlElement as Element } from '@rgrove/parse-xml'
import { fromCodeUnits } from '../../base/bytes.ts'
import { replaceCharacters } from '../../base/long-text.ts'
import { malformed } from '../core/issues.ts'
import { checkLimit, limitError } from '../core/limits.ts'
import type { BindingSettings, Format } from '../core/settings-types.ts'
import { decodeBody } from '../wire/charset.ts'
import { Field, type Kind, type TypeOutline } from '../wire/field.ts'
import { dataOf, entriesOf } from '../wire/structure.ts'
import { missingPeer } from './peer.ts'
import { checkNodeCount, originalLine, type WrappedXml, wrapLongLines } from './xml-limits.ts'

const { parseXml, XmlElement, XmlError, XmlText } = await import('@rgrove/parse-xml').catch(
  missingPeer('@rgrove/parse-xml'),
)

/**
 * An element or attribute. Where a name is repeated, the first one holds the others in `repeats`.
 */
class XmlField extends Field {
  repeats: Field[] = []
  hasAttributes = false

  override isBlank(kind: Kind): boolean {
    // <tags/> is an empty list, and <user/> an object with no fields.
    return kind !== 'compound' && this.repeats.length === 0 && !this.text?.trim()
  }

  /**
   * A list is a repeated element, or an element that wraps one. For items with a field `name`,
   * `<tags><tag>…</tag></tags>` wraps its items, and `<tags><name>…</name></tags>` is itself one
   * item.
   */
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

  /** This element, as if it were not repeated, and then its repeats. */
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

/** `<entry key="a b">` is a field whose name XML could not write as a tag. */
function nameOf(element: Element): string {
  const key = element.name === 'entry' ? element.attributes.key : undefined
  return key ?? localName(element.name)
}

function adoptAttributes(field: XmlField, element: Element): void {
  for (const [name, value] of Object.entries(element.attributes)) {
    if (name.endsWith(':nil') && (value === 'true' || value === '1')) field.isNull = true
    const isEntryKey = element.name === 'entry' && name === 'key'
    if (isEntryKey || /^(?:xmlns\b|xsi:|xml:)/.test(name)) continue
    field.adopt(localName(name), new XmlField({ text: value }))
    field.hasAttributes = true
  }
}

/**
 * Empties each element as it is read, so that the parser's tree and ours are never both held whole.
 */
function fieldOf(element: Element, settings: BindingSettings, depth: number): XmlField {
  checkLimit(depth, settings, 'maxDepth')
  const unread = element.children.filter((child) => child instanceof XmlElement).reverse()
  const text = element.children
    .map((child) => (child instanceof XmlText ? child.text : ''))
    .join('')
  element.children.length = 0
  const field = new XmlField(unread.length === 0 ? { text } : undefined)
  adoptAttributes(field, element)
  if (field.hasAttributes && text.trim()) field.adopt('#text', new XmlField({ text }))
  for (let child = unread.pop(); child; child = unread.pop()) {
    field.adopt(nameOf(child), fieldOf(child, settings, depth + 1))
  }
  return field
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = fromCodeUnits(bytes.subarray(0, 200))
  const name = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1]
  // A declaration that reads as ASCII is not in UTF-16, whatever the program that wrote it
  // believed.
  return name && !/^utf-?16/i.test(name) ? name : undefined
}

function declaresEntities(text: string): boolean {
  const doctype = text.slice(0, 4096).indexOf('<!DOCTYPE')
  if (doctype < 0 || text.lastIndexOf('[', doctype) >= 0) return false
  return /^[^>[]*\[/.test(text.slice(doctype)) && text.includes('<!ENTITY')
}

function parse(text: string, settings: BindingSettings, wrapped?: WrappedXml): Element | null {
  try {
    return parseXml(text).root
  } catch (cause) {
    // The parser recurses, so nesting that is far past the limit overflows the stack.
    if (cause instanceof RangeError) throw limitError(settings, 'maxDepth')
    if (!(cause instanceof XmlError)) throw cause
    const reason = cause.message.replace(/ \(line \d+, column \d+\)\n.*/s, '')
    const place = wrapped
      ? `line ${originalLine(wrapped, cause.line)}`
      : `line ${cause.line}, column ${cause.column}`
    throw malformed(`The body is not valid XML: ${reason} (${place})`, cause)
  }
}

function read(bytes: Uint8Array, charset: string | undefined, settings: BindingSettings): unknown {
  const decoded = decodeBody(bytes, charset ?? declaredEncoding(bytes)).trim()
  if (!decoded) return undefined
  // The parser would do this too, but it copies the whole text for each line.
  const text = replaceCharacters(decoded, /\r\n?/g, '\n')
  checkNodeCount(text, settings)
  if (declaresEntities(text)) {
    throw malformed(
      'The XML declares entities, which are never expanded. Write their text in place.',
    )
  }
  const wrapped = wrapLongLines(text)
  if (wrapped) parse(wrapped.text, settings, wrapped)
  const root = parse(text, settings)
  return root ? fieldOf(root, settings, 1) : undefined
}

/** XML has no way to write most control characters, even as references. */
const unwritable = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

function escapeXml(text: string): string {
  const writable = replaceCharacters(text, unwritable, '\ufffd')
  return replaceCharacters(writable, /[<>&"\r]/g, (character) => `&#${character.charCodeAt(0)};`)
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
 * XML bodies and responses. Elements and attributes are both fields, and the root's name does not
 * matter. `root` names the root of a response. `maxSize` is 2 MiB by default, since parsing takes
 * many times a body's size.
 *
 * @example
 * app.use(binding({ formats: [xml()] }))
 */
export function xml({
  root = 'response',
  maxSize = 2 * 1024 * 1024,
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
