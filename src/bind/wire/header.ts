/** A header such as `text/plain; charset="utf-8"`. */
export interface HeaderValue {
  /** The part before any parameter, in lower case. */
  readonly value: string
  readonly parameters: ReadonlyMap<string, string>
}

export function parseHeader(header = ''): HeaderValue {
  const parameters = new Map<string, string>()
  for (const [, name = '', quoted, bare = ''] of header.matchAll(
    /;\s*([\w*-]+)\s*=\s*(?:"((?:\\"(?!\s*(?:;|$))|[^"])*)"|([^;]*))/g,
  )) {
    // Only the quote is unescaped: browsers leave the backslashes of a Windows path as they are.
    parameters.set(name.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare.trim())
  }
  return { value: (header.split(';', 1)[0] ?? '').trim().toLowerCase(), parameters }
}

export function charsetOf({ parameters }: HeaderValue): string | undefined {
  return parameters.get('charset')?.toLowerCase() || undefined
}
