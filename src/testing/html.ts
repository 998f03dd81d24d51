// Just enough HTML to find a page's forms. It reads what servers write, not all that browsers
// accept.

export interface HtmlElement {
  readonly tag: string
  readonly attributes: ReadonlyMap<string, string>
  /** The HTML between its tags. */
  readonly content: string
}

const namedEntities = new Map([
  ['amp', '&'],
  ['lt', '<'],
  ['gt', '>'],
  ['quot', '"'],
  ['apos', "'"],
  ['nbsp', '\u00a0'],
])

export function decodeEntities(html: string): string {
  return html.replace(/&(?:#x([\da-f]+)|#(\d+)|(\w+));/gi, (entity, hex, decimal, name) => {
    if (name) return namedEntities.get(name) ?? entity
    return String.fromCodePoint(hex ? Number.parseInt(hex, 16) : Number(decimal))
  })
}

/** The text that a browser would show. */
export function textOf(html: string): string {
  const withoutTags = html.replace(/<[^>]*>/g, '')
  return decodeEntities(withoutTags).replace(/\s+/g, ' ').trim()
}

export function withoutCommentsAndScripts(html: string): string {
  return html.replace(/<!--.*?-->|<script\b.*?<\/script>/gis, '')
}

function parseAttributes(text: string): Map<string, string> {
  const attribute = /([^\s=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?/g
  const attributes = new Map<string, string>()
  for (const [, name = '', doubleQuoted, singleQuoted, bare = ''] of text.matchAll(attribute)) {
    attributes.set(name.toLowerCase(), decodeEntities(doubleQuoted ?? singleQuoted ?? bare))
  }
  return attributes
}

/** An element's content ends at its end tag, or at the next of its kind, as an `<option>` may. */
function contentOf(tag: string, following: string): string {
  if (tag === 'input') return ''
  const end = following.search(new RegExp(`</?${tag}[\\s>]`, 'i'))
  return end < 0 ? following : following.slice(0, end)
}

/** The elements with any of these tags, in order. None may be nested in another of its own kind. */
export function findElements(html: string, tags: readonly string[]): HtmlElement[] {
  const startTag = new RegExp(`<(${tags.join('|')})(?=[\\s/>])((?:"[^"]*"|'[^']*'|[^>"'])*)>`, 'gi')
  return Array.from(html.matchAll(startTag), (match) => {
    const [whole, name = '', attributes = ''] = match
    const tag = name.toLowerCase()
    const following = html.slice(match.index + whole.length)
    return { tag, attributes: parseAttributes(attributes), content: contentOf(tag, following) }
  })
}
