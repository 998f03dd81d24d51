import { concatBytes, utf8 } from '../../base/bytes.ts'
import { HttpError, SkepError } from '../../base/errors.ts'
import { decodeText } from '../../base/text.ts'

const lenient = /* @__PURE__ */ new TextDecoder()

/** Text from a request's bytes, or a 4xx that names the encoding. */
export function decodeBody(bytes: Uint8Array, charset?: string): string {
  try {
    return decodeText(bytes, 'The request', charset)
  } catch (cause) {
    if (!(cause instanceof SkepError)) throw cause
    throw new HttpError(cause.code === 'ENCODING_UNSUPPORTED' ? 415 : 400, cause.message, {
      code: cause.code,
      cause,
    })
  }
}

/** Text from one value of a form, where neither a byte-order mark nor a zero byte says anything of the encoding. */
export function decodeValue(bytes: Uint8Array, charset?: string): string {
  if (!charset) {
    // Told without an exception, since a form can hold a great many values.
    const text = lenient.decode(bytes)
    if (!text.includes('\ufffd') || utf8(text).length === bytes.length) return text
  }
  const padded = concatBytes([Uint8Array.of(32), bytes])
  return decodeBody(padded, charset ?? 'windows-1252').slice(1)
}
