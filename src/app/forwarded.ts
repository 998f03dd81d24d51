// Reads what proxies say about the client's request, from `X-Forwarded-*` or from `Forwarded`.
// Each proxy appends to a list. So the lists are read from the right, and whatever stands to the
// left of our own proxies' entries is only the client's claim.

/** What the outermost trusted proxy saw. The texts are as it wrote them, and not yet checked. */
export interface Forwarding {
  readonly client?: string
  readonly scheme?: string
  readonly host?: string
  readonly port?: string
}

function listEntry(headers: Headers, name: string, proxies: number): string | undefined {
  const entries = headers.get(name)?.split(',')
  return entries?.[Math.max(0, entries.length - proxies)]?.trim()
}

/**
 * Scans from the right, so that a quote which a client left open cannot swallow our proxies'
 * entries.
 */
function forwardedElement(header: string, proxies: number): string {
  let end = header.length
  let remaining = proxies
  let quoted = false
  for (let index = header.length - 1; index >= 0; index--) {
    const character = header[index]
    // A backslash before a closing quote is itself escaped, so it counts only inside a value.
    if (character === '"' && !(quoted && header[index - 1] === '\\')) quoted = !quoted
    if (character !== ',' || quoted) continue
    remaining--
    if (remaining === 0) return header.slice(index + 1, end)
    end = index
  }
  return header.slice(0, end)
}

/**
 * One entry of RFC 7239's header, such as `for="[2001:db8::1]:443";proto=https;host=shop.example`.
 */
function parseForwarded(header: string, proxies: number): Forwarding {
  const pair = /[\s;]*([\w-]+)=(?:"((?:[^"\\]|\\.)*)"|([^\s;]*))/gy
  const values = new Map<string | undefined, string | undefined>()
  for (const [, name, quoted, bare] of forwardedElement(header, proxies).matchAll(pair)) {
    values.set(name?.toLowerCase(), quoted ?? bare)
  }
  return { client: values.get('for'), scheme: values.get('proto'), host: values.get('host') }
}

/**
 * The two kinds of header are never mixed. A proxy that sets `X-Forwarded-*` usually passes a
 * client's own `Forwarded` on untouched, so that one counts only when it comes alone.
 */
export function readForwarding(headers: Headers, proxies: number): Forwarding {
  const client = listEntry(headers, 'x-forwarded-for', proxies)
  const scheme = listEntry(headers, 'x-forwarded-proto', proxies)
  const host = listEntry(headers, 'x-forwarded-host', proxies)
  const standard = headers.get('forwarded')
  if (standard && !client && !scheme && !host) return parseForwarded(standard, proxies)
  return { client, scheme, host, port: listEntry(headers, 'x-forwarded-port', proxies) }
}
