import type { Context } from 'hono'
import { parseBoolean, parseInteger } from '../base/scalars.ts'
import type { Config } from '../config/config.ts'
import type { Forwarding } from './forwarded.ts'

/** A WebSocket opens with an HTTP request, which some proxies report under the socket's scheme. */
const httpSchemes = new Map([
  ['http', 'http'],
  ['https', 'https'],
  ['ws', 'http'],
  ['wss', 'https'],
])

const addressPatterns = [
  /^(\d{1,3}(?:\.\d{1,3}){3})(?::[\w.-]+)?$/, // 192.0.2.1, or with a port
  /^\[([\da-f:.]{2,45})\](?::[\w.-]+)?$/i, // [2001:db8::1], or with a port
  /^(?=.*:)([\da-f:.]{2,45})$/i, // 2001:db8::1
]

function parseProxyCount(text: string): number | undefined {
  const count = parseInteger(text)
  if (count !== undefined) return count >= 0 ? count : undefined
  const trusted = parseBoolean(text)
  if (trusted === undefined) return undefined
  return trusted ? 1 : 0
}

/** How many proxies stand before the app, from `trustproxy`: a count, or true for one. */
export function trustedProxies(config: Config): number {
  return config.parse('trustproxy', 'true, false or a number of proxies', parseProxyCount, 0)
}

/**
 * The client's IP address without a port, or undefined if the proxy gave none that is well formed.
 */
export function forwardedAddress({ client }: Forwarding): string | undefined {
  if (!client) return undefined
  for (const pattern of addressPatterns) {
    const match = pattern.exec(client)
    if (match) return match[1]
  }
  return undefined
}

/**
 * A proxy behind one that ends TLS passes `https` on, but reports its own port 80. That is not
 * public.
 */
function isPublicPort(port: string, scheme: string): boolean {
  const portOfOtherScheme = scheme === 'https' ? '80' : '443'
  return /^[1-9]\d{0,4}$/.test(port) && Number(port) <= 65_535 && port !== portOfOtherScheme
}

/**
 * The URL that the client asked the proxy for. A part that is missing or malformed stays as it is.
 */
function publicUrl(url: string, forwarding: Forwarding): string {
  const [, ownScheme, ownHost, pathAndQuery] = /^(\w+):\/\/([^/]*)(.*)$/s.exec(url) ?? []
  if (!ownScheme || !ownHost) return url
  const scheme = httpSchemes.get(forwarding.scheme?.toLowerCase() ?? ownScheme) ?? ownScheme
  const forwardedHost = forwarding.host?.match(/^[\w.:[\]-]+$/)?.[0]
  let host = forwardedHost ?? ownHost
  const portSuffix = /:\d+$/
  const hostNamesPort = forwardedHost !== undefined && portSuffix.test(forwardedHost)
  if (forwarding.port && !hostNamesPort && isPublicPort(forwarding.port, scheme)) {
    host = `${host.replace(portSuffix, '')}:${forwarding.port}`
  }
  const origin = `${scheme}://${host}`
  return URL.canParse(origin) ? new URL(origin).origin + pathAndQuery : url
}

/** Makes `c.req.url` and `c.req.raw.url` the URL that the client asked the proxy for. */
export function restorePublicUrl(c: Context, forwarding: Forwarding): void {
  const innerUrl = c.req.raw.url
  const url = publicUrl(innerUrl, forwarding)
  if (url === innerUrl) return

  // The request is changed, not copied: Deno upgrades only its own object to a WebSocket.
  const withPublicUrl = (request: Request): Request =>
    Object.defineProperty(request, 'url', { value: url, configurable: true })

  // Middleware such as `hono/body-limit` swaps the request for a copy, which has the inner URL
  // again.
  let request = withPublicUrl(c.req.raw)
  Object.defineProperty(c.req, 'raw', {
    configurable: true,
    get: () => request,
    set(replacement: Request) {
      request = replacement.url === innerUrl ? withPublicUrl(replacement) : replacement
    },
  })
}
