import { mapSlices } from './long-text.ts'

/** Bytes over a plain ArrayBuffer, which is what Web APIs accept. */
export type Bytes = Uint8Array<ArrayBuffer>

const encoder = /* @__PURE__ */ new TextEncoder()

export function utf8(text: string): Bytes {
  return encoder.encode(text) as Bytes
}

/**
 * A string of the given UTF-16 code units, built in slices that stay under the engines' argument
 * limits.
 */
export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = ''
  for (let start = 0; start < units.length; start += 8192) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(start, start + 8192))
  }
  return text
}

export function toBase64(bytes: Uint8Array): string {
  return btoa(fromCodeUnits(bytes))
}

/** Base64 with the URL-safe alphabet and no padding. */
export function toBase64Url(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

/** Reads either base64 alphabet, padded or not. Gives undefined for other text. */
export function fromBase64(text: string): Bytes | undefined {
  let binary: string
  try {
    binary = atob(mapSlices(text, (slice) => slice.replaceAll('-', '+').replaceAll('_', '/')))
  } catch {
    return undefined
  }
  const bytes = new Uint8Array(binary.length)
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index)
  return bytes
}

export function toHex(bytes: Uint8Array): string {
  // Adding to a string takes some 30 bytes a step, which matters only for a long one.
  if (bytes.length > 4096) {
    const half = bytes.length >> 1
    return [toHex(bytes.subarray(0, half)), toHex(bytes.subarray(half))].join('')
  }
  let text = ''
  for (const byte of bytes) text += byte.toString(16).padStart(2, '0')
  return text
}

/** Reads hexadecimal text that is known to be well formed. */
export function fromHex(text: string): Bytes {
  const bytes = new Uint8Array(text.length >> 1)
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = Number.parseInt(text.slice(index * 2, index * 2 + 2), 16)
  }
  return bytes
}

export function concatBytes(chunks: readonly Uint8Array[]): Bytes {
  const joined = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0))
  let offset = 0
  for (const chunk of chunks) {
    joined.set(chunk, offset)
    offset += chunk.length
  }
  return joined
}

export function randomBytes(length: number): Bytes {
  return crypto.getRandomValues(new Uint8Array(length))
}

export async function sha256(text: string): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.digest('SHA-256', utf8(text)))
}
