/** A header such as `text/plain; charset="utf-8"`. */
export interface HeaderValue {
  /** The part before any parameter, in lower case. */
  readonly value: string
  readonly parameters: ReadonlyMap<string, string>
}

/**
 * `; name=bare` or `; name="quoted"`. Inside quotes, `\"` is a quote unless the parameter ends
 * there: browsers leave backslashes as they are, so a name may end in one.
 */
const parameter = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g

export function parseHeader(header = ''): HeaderValue {
  const parameters = new Map<string, string>()
  const semicolon = header.indexOf(';')
  if (semicolon < 0) return { value: header.trim().toLowerCase(), parameters }
  for (const [, name = '', quoted, bare = ''] of header.matchAll(parameter)) {
    parameters.set(name.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare.trim())
  }
  return { value: header.slice(0, semicolon).trim().toLowerCase(), parameters }
}

export function charsetOf({ parameters }: HeaderValue): string | undefined {
  return parameters.get('charset')?.toLowerCase() || undefined
}
