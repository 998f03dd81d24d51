interface Cookie {
  readonly name: string
  readonly value: string
  readonly path: string
  readonly secure: boolean
  readonly expiresAt: number
}

function splitPair(text: string): [name: string, value: string] {
  const pair = text.trim()
  const equals = pair.indexOf('=')
  return equals < 0 ? [pair, ''] : [pair.slice(0, equals), pair.slice(equals + 1)]
}

function expiryOf(attributes: ReadonlyMap<string, string>): number {
  const maxAge = attributes.get('max-age')
  const expires = attributes.get('expires')
  let time = Number.NaN
  if (maxAge) {
    time = Date.now() + Number(maxAge) * 1000
  } else if (expires) {
    time = Date.parse(expires)
  }
  // A cookie without a readable expiry lasts as long as the client.
  return Number.isNaN(time) ? Number.POSITIVE_INFINITY : time
}

function parseSetCookie(line: string, url: URL): Cookie {
  const [pair = '', ...attributeTexts] = line.split(';')
  const [name, value] = splitPair(pair)
  const attributes = new Map<string, string>()
  for (const [key, text] of attributeTexts.map(splitPair)) attributes.set(key.toLowerCase(), text)
  const folderOfUrl = url.pathname.replace(/\/[^/]*$/, '') || '/'
  const path = attributes.get('path') || folderOfUrl
  return { name, value, path, secure: attributes.has('secure'), expiresAt: expiryOf(attributes) }
}

function isSentTo({ path, secure }: Cookie, url: URL): boolean {
  if (secure && url.protocol !== 'https:') return false
  const folder = path.endsWith('/') ? path : `${path}/`
  return `${url.pathname}/`.startsWith(folder)
}

/** The cookies of one site, kept and sent as a browser does. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>()

  /** Takes the cookies of a response from `url`. */
  keep(url: URL, headers: Headers): void {
    for (const line of headers.getSetCookie()) {
      const cookie = parseSetCookie(line, url)
      this.#cookies.set(`${cookie.name} ${cookie.path}`, cookie)
    }
  }

  get(name: string): string | undefined {
    return this.#live().find((cookie) => cookie.name === name)?.value
  }

  /** The `Cookie` header for a request to `url`. */
  header(url: URL): string {
    const cookies = this.#live().filter((cookie) => isSentTo(cookie, url))
    return cookies.map(({ name, value }) => `${name}=${value}`).join('; ')
  }

  #live(): Cookie[] {
    return [...this.#cookies.values()].filter(({ expiresAt }) => expiresAt > Date.now())
  }
}
