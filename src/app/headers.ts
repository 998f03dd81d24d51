import { encodeLocation } from '../base/location.ts'

/** Response headers by name. `false` leaves out one of the defaults. */
export type DefaultHeaders = Readonly<Record<string, string | false>>

const hsts = 'strict-transport-security'

const safeHeaders: DefaultHeaders = {
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
  'referrer-policy': 'strict-origin-when-cross-origin',
  [hsts]: 'max-age=15552000',
}

/** A function that adds the default headers which a response lacks, and encodes its `Location`. */
export function headerFinisher(
  own: DefaultHeaders = {},
): (headers: Headers, withHsts: boolean) => void {
  const merged = new Map(Object.entries(safeHeaders))
  for (const [name, value] of Object.entries(own)) merged.set(name.toLowerCase(), value)
  const wanted = [...merged].filter((pair): pair is [string, string] => pair[1] !== false)
  return (headers, withHsts) => {
    // Listing the few names once is cheaper than asking `Headers` about each.
    const present = [...headers.keys()]
    if (present.includes('location')) encodeLocationHeader(headers)
    for (const [name, value] of wanted) {
      if (name === hsts && !withHsts) continue
      if (!present.includes(name)) headers.set(name, value)
    }
  }
}

/** Node and Deno give a fetched header byte by byte, so UTF-8 in it looks like Latin-1 letters. */
function repairUtf8(text: string): string {
  const asEscape = (byte: string): string => `%${byte.charCodeAt(0).toString(16)}`
  return text.replace(/[\x80-\xff]+/g, (run) => {
    try {
      return decodeURIComponent(run.replace(/./gs, asEscape))
    } catch {
      return run
    }
  })
}

/**
 * Encodes what is not ASCII in `Location`. Hono's `c.redirect` leaves letters such as é as they
 * are.
 */
function encodeLocationHeader(headers: Headers): void {
  const location = headers.get('location')
  if (location !== null && /[^ -~]/.test(location)) {
    headers.set('location', encodeLocation(repairUtf8(location)))
  }
}
