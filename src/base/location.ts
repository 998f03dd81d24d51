/** A run of characters that a URL may not hold as they are. */
const unsafeRun = /[^!-~]+/g

/**
 * Makes a URL fit for a `Location` header. Spaces, control characters and all that is not ASCII are
 * percent-encoded as UTF-8, and escapes that are already there stay.
 */
export function encodeLocation(url: string): string {
  return url.replace(unsafeRun, (run) => encodeURI(withoutLoneSurrogates(run)))
}

/** Replaces half a surrogate pair, on which `encodeURI` and `encodeURIComponent` throw. */
export function withoutLoneSurrogates(text: string): string {
  return text.replace(/\p{Cs}/gu, '\ufffd')
}

/** These response headers, with their `Location` encoded if they have one. */
export function withEncodedLocation(
  headers: Readonly<Record<string, string>>,
): Record<string, string> {
  const encoded = { ...headers }
  for (const [name, value] of Object.entries(headers)) {
    if (name.toLowerCase() === 'location') encoded[name] = encodeLocation(value)
  }
  return encoded
}
