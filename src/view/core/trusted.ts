type Kind = 'html' | 'attribute' | 'url' | 'srcset' | 'js' | 'jsString' | 'css'

/** Text that the app vouches for in one context. In any other it is escaped as usual. */
export class Trusted extends String {
  readonly kind: Kind
  /** Hono's mark for HTML that needs no escaping. */
  readonly isEscaped: boolean

  constructor(kind: Kind, text: string) {
    super(text)
    this.kind = kind
    this.isEscaped = kind === 'html'
  }
}

/**
 * Marks text as safe in one context, as Go's `template.HTML` and its kin do. Never pass it a user's
 * text.
 *
 * @example
 * views.render('post.tpl', { Body: trusted.html(sanitized) })
 */
export const trusted = {
  /** A fragment of HTML. */
  html: (text: string): Trusted => new Trusted('html', text),
  /** Whole attributes, such as `dir="ltr"`. */
  attribute: (text: string): Trusted => new Trusted('attribute', text),
  /** A URL with any scheme, such as `tel:` or `data:`. */
  url: (text: string): Trusted => new Trusted('url', text),
  /** A `srcset` value. */
  srcset: (text: string): Trusted => new Trusted('srcset', text),
  /** A JavaScript expression. */
  js: (text: string): Trusted => new Trusted('js', text),
  /** The inside of a JavaScript string, whose backslash escapes are kept. */
  jsString: (text: string): Trusted => new Trusted('jsString', text),
  /** A CSS value, declaration or rule. */
  css: (text: string): Trusted => new Trusted('css', text),
}

/** Only a String object can be trusted, so parsed JSON can never pose as one. */
export function isTrusted(value: unknown, kind: Kind): boolean {
  if (!(value instanceof String)) return false
  if (value instanceof Trusted) return value.kind === kind
  return kind === 'html' && 'isEscaped' in value && value.isEscaped === true
}
