interface Cookie {
  name: string
  value: string
  path: string
  secure: boolean
  expires: number
}

/** The cookies of one site, kept and sent as a browser does. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>()

  keep(url: URL, headers: Headers): void {
    for (const line of headers.getSetCookie()) {
      const [[name = '', value = ''] = [], ...rest] = line
        .split(';')
        .map((part) => part.trim().split(/=(.*)/))
      const attributes = new Map(rest.map(([key = '', text = '']) => [key.toLowerCase(), text]))
      const maxAge = attributes.get('max-age')
      const expires = maxAge
        ? Date.now() + Number(maxAge) * 1000
        : Date.parse(attributes.get('expires') ?? '')
      const path = attributes.get('path') || url.pathname.replace(/\/[^/]*$/, '') || '/'
      this.#cookies.set(`${name} ${path}`, {
        name,
        value,
        path,
        expires,
        secure: attributes.has('secure'),
      })
    }
  }

  get(name: string): string | undefined {
    return this.#live().find((cookie) => cookie.name === name)?.value
  }

  header(url: URL): string {
    const reaches = ({ path, secure }: Cookie): boolean =>
      (!secure || url.protocol === 'https:') &&
      `${url.pathname}/`.startsWith(path.replace(/\/?$/, '/'))
    return this.#live()
      .filter(reaches)
      .map(({ name, value }) => `${name}=${value}`)
      .join('; ')
  }

  // A cookie with no expiry has NaN there, which no comparison holds for.
  #live(): Cookie[] {
    return [...this.#cookies.values()].filter(({ expires }) => !(expires <= Date.now()))
  }
}
