import { parseBoolean, parseInteger } from '../base/scalars.ts'
import type { Config } from '../config/config.ts'

/** How many proxies stand before the app, from `trustproxy`: a count, or true for one. */
export function trustedProxies(config: Config): number {
  const parse = (text: string): number | undefined => {
    const count = parseInteger(text) ?? Number(parseBoolean(text))
    return count >= 0 ? count : undefined
  }
  return config.parse('trustproxy', 'true, false or a number of proxies', parse, 0)
}

/** Each proxy appends to the list, so whatever stands further left than our own proxies is the client's claim. */
function forwarded(headers: Headers, name: string, proxies: number): string | undefined {
  const values = headers.get(name)?.split(',')
  return values?.[Math.max(0, values.length - proxies)]?.trim()
}

/** The client's address as the trusted proxies report it. */
export function forwardedAddress(headers: Headers, proxies: number): string | undefined {
  const [, bracketed, four, six] =
    /^(?:\[([\da-f:.]{2,45})\](?::\d+)?|(\d{1,3}(?:\.\d{1,3}){3})(?::\d+)?|(?=.*:)([\da-f:.]{2,45}))$/i.exec(
      forwarded(headers, 'x-forwarded-for', proxies) ?? '',
    ) ?? []
  return bracketed ?? four ?? six
}

/** The id that a proxy gave the request, if it is fit for a header and a log. */
export function forwardedRequestId(headers: Headers): string | undefined {
  return /^[\w.:-]{1,128}$/.exec(headers.get('x-request-id') ?? '')?.[0]
}

/** Makes `request.url` the URL that the client asked the proxy for. */
export function restoreUrl(request: Request, proxies: number): void {
  const [, scheme, host, rest] = /^(\w+):\/\/([^/]*)(.*)$/s.exec(request.url) ?? []
  const claimedScheme = /^https?$/i.exec(
    forwarded(request.headers, 'x-forwarded-proto', proxies) ?? '',
  )?.[0]
  const claimedHost = /^[\w.:[\]-]+$/.exec(
    forwarded(request.headers, 'x-forwarded-host', proxies) ?? '',
  )?.[0]
  const origin = `${claimedScheme ?? scheme}://${claimedHost ?? host}`
  if (!(claimedScheme ?? claimedHost) || !URL.canParse(origin)) return
  // Not a copy of the request: Deno upgrades only the very object that it made to a WebSocket.
  Object.defineProperty(request, 'url', {
    value: new URL(origin).origin + rest,
    configurable: true,
  })
}
