// Format 1 of a token: "1." and then, in base64url, a 12-byte nonce and the AES-256-GCM ciphertext
// of `Payload` as JSON. The key comes from the secret by HKDF. The cookie's name is the additional
// data.

import {
  type Bytes,
  concatBytes,
  fromBase64,
  randomBytes,
  toBase64Url,
  utf8,
} from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import type { Host } from '../base/host.ts'
import type { SealedStore, SessionRecord } from './store.ts'

/** What {@link cookieStore} takes. */
export interface CookieStoreOptions {
  /**
   * The first encrypts, and all decrypt. To rotate, put a new one first and drop the old one after
   * `maxAge`.
   */
  secrets: readonly (string | undefined)[]
}

type Payload = [
  id: string,
  createdAt: number,
  expiresAt: number,
  values: SessionRecord['values'],
  userId?: string,
]

const prefix = '1.'
const keyInfo = 'skep session 1'
const nonceBytes = 12
const minSecretLength = 32

const decoder = /* @__PURE__ */ new TextDecoder()

/** One key in two forms: bytes for a host's own cipher, and a `CryptoKey` for WebCrypto. */
interface Key {
  readonly bytes: Bytes
  readonly webCrypto: CryptoKey
}

interface Secret {
  readonly text: string
  /**
   * Derived on first use. It is never kept as a promise, since on Workers no request may await
   * another's.
   */
  key?: Key
}

async function deriveKey(secret: Secret): Promise<Key> {
  const { subtle } = crypto
  const material = await subtle.importKey('raw', utf8(secret.text), 'HKDF', false, ['deriveBits'])
  const derivation = { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info: utf8(keyInfo) }
  const bytes = new Uint8Array(await subtle.deriveBits(derivation, material, 256))
  const webCrypto = await subtle.importKey('raw', bytes, 'AES-GCM', false, ['encrypt', 'decrypt'])
  secret.key = { bytes, webCrypto }
  return secret.key
}

/**
 * Base64 ignores the spare bits of its last character. They must be zero, or an altered token would
 * open.
 */
function hasZeroSpareBits(base64: string): boolean {
  const last = base64.slice(-1)
  if (base64.length % 4 === 2) return 'AQgw'.includes(last)
  if (base64.length % 4 === 3) return 'AEIMQUYcgkosw048'.includes(last)
  return true
}

function bytesOfToken(token: string): Bytes | undefined {
  if (!/^1\.[\w-]{100,4096}$/.test(token)) return undefined
  const base64 = token.slice(prefix.length)
  return hasZeroSpareBits(base64) ? fromBase64(base64) : undefined
}

function checkedSecret(text: string | undefined, index: number): Secret {
  if (typeof text === 'string' && text.length >= minSecretLength) return { text }
  const fault = `secrets[${index}] is ${text ? 'too short' : 'missing'}`
  throw new SkepError(
    'SESSION_SECRET',
    `The cookie store needs secrets of ${minSecretLength} characters or more, and ${fault}. Make one with: openssl rand -base64 32`,
  )
}

/**
 * Keeps the whole session, encrypted, in the cookie. It needs no storage, but a copied cookie stays
 * good until it expires, and of two parallel requests the last one wins.
 *
 * @example
 * sessions({ store: cookieStore({ secrets: config.strings('sessionsecret') }) })
 */
export function cookieStore(options: CookieStoreOptions): SealedStore {
  const given = Array.isArray(options.secrets) ? options.secrets : []
  const secrets = given.map(checkedSecret)
  const newest = secrets[0] ?? checkedSecret(undefined, 0)

  // The audience is nearly always the same, so it is encoded once.
  let last = { audience: '', bytes: utf8('') }
  function cipherFor(nonce: Bytes, audience: string): AesGcmParams {
    if (audience !== last.audience) last = { audience, bytes: utf8(audience) }
    return { name: 'AES-GCM', iv: nonce, additionalData: last.bytes }
  }

  function decrypt(
    key: Key,
    bytes: Bytes,
    audience: string,
    host: Host | undefined,
  ): Uint8Array | Promise<ArrayBuffer | undefined> | undefined {
    const nonce = bytes.subarray(0, nonceBytes)
    const ciphertext = bytes.subarray(nonceBytes)
    if (host?.decrypt) return host.decrypt(key.bytes, nonce, ciphertext, audience)
    const cipher = cipherFor(nonce, audience)
    return crypto.subtle.decrypt(cipher, key.webCrypto, ciphertext).catch(() => undefined)
  }

  return {
    name: 'cookie',
    guarantees: { atomic: false, shared: true },
    // What is left of 4,096 bytes after the cookie's name, base64, the nonce, the tag, the id, the
    // times and a user id.
    maxBytes: 2750,

    async seal(id, { createdAt, expiresAt, values, userId }, audience) {
      const payload: Payload = [id, createdAt, expiresAt, values]
      if (userId !== undefined) payload.push(userId)
      const plaintext = utf8(JSON.stringify(payload))
      const key = newest.key ?? (await deriveKey(newest))
      const nonce = randomBytes(nonceBytes)
      const cipher = cipherFor(nonce, audience)
      const ciphertext = await crypto.subtle.encrypt(cipher, key.webCrypto, plaintext)
      return prefix + toBase64Url(concatBytes([nonce, new Uint8Array(ciphertext)]))
    },

    async unseal(token, audience, host) {
      const bytes = bytesOfToken(token)
      if (!bytes) return undefined
      for (const secret of secrets) {
        const key = secret.key ?? (await deriveKey(secret))
        const plaintext = await decrypt(key, bytes, audience, host)
        if (!plaintext) continue
        const payload: Payload = JSON.parse(decoder.decode(plaintext))
        const [id, createdAt, expiresAt, values, userId] = payload
        return { id, record: { values, userId, createdAt, expiresAt }, outdated: secret !== newest }
      }
      return undefined
    },
  }
}
