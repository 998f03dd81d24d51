import {
  type Bytes,
  concatBytes,
  fromBase64,
  randomBytes,
  toBase64Url,
  utf8,
} from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import type { SealedStore, SessionRecord } from './store.ts'

/** What {@link cookieStore} takes. */
export interface CookieStoreOptions {
  /** The first seals, and all open. To rotate, put a new one first and drop the old one after `maxAge`. */
  secrets: readonly (string | undefined)[]
}

// Format 1: "1." and then, in base64url, a 12-byte nonce and the AES-256-GCM ciphertext of Payload as JSON.
const prefix = '1.'
const label = 'skep session 1'
const nonceBytes = 12
const minSecretLength = 32

type Payload = [
  id: string,
  createdAt: number,
  expiresAt: number,
  values: SessionRecord['values'],
  userId?: string,
]

const decoder = /* @__PURE__ */ new TextDecoder()

interface Key {
  bytes: Bytes
  web: CryptoKey
}

async function deriveKey(secret: string): Promise<Key> {
  const material = await crypto.subtle.importKey('raw', utf8(secret), 'HKDF', false, ['deriveBits'])
  const derivation = { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info: utf8(label) }
  const bytes = new Uint8Array(await crypto.subtle.deriveBits(derivation, material, 256))
  return {
    bytes,
    web: await crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, ['encrypt', 'decrypt']),
  }
}

/** Base64 ignores the spare bits of its last character, so without this several endings would give the same bytes. */
function isCanonical(token: string): boolean {
  const endings = ['', '', 'AQgw', 'AEIMQUYcgkosw048'][(token.length - prefix.length) % 4]
  return !endings || endings.includes(token.slice(-1))
}

function checkedSecrets(secrets: CookieStoreOptions['secrets']): string[] {
  const list = Array.isArray(secrets) && secrets.length > 0 ? secrets : [undefined]
  return list.map((secret, index) => {
    if (typeof secret === 'string' && secret.length >= minSecretLength) return secret
    const fault = `secrets[${index}] is ${secret ? 'too short' : 'missing'}`
    const remedy = 'Make one with: openssl rand -base64 32'
    throw new SkepError(
      'SESSION_SECRET',
      `The cookie store needs secrets of ${minSecretLength} characters or more, and ${fault}. ${remedy}`,
    )
  })
}

/**
 * Keeps the whole session, encrypted, in the cookie. It needs no storage, but a copied cookie stays good until it
 * expires, and of two parallel requests the last one wins.
 */
export function cookieStore(options: CookieStoreOptions): SealedStore {
  const secrets = checkedSecrets(options.secrets)
  // Keys, never promises of keys: Workers does not let one request await another's.
  const keys: Key[] = []
  async function keyAt(index: number): Promise<Key> {
    keys[index] ??= await deriveKey(secrets[index] ?? '')
    return keys[index]
  }

  let last = { audience: '', additionalData: utf8('') }
  function cipherFor(iv: Bytes, audience: string): AesGcmParams & { iv: Bytes } {
    if (audience !== last.audience) last = { audience, additionalData: utf8(audience) }
    return { name: 'AES-GCM', iv, additionalData: last.additionalData }
  }

  return {
    name: 'cookie',
    guarantees: { atomic: false, shared: true },
    // What is left of 4,096 bytes after the cookie's name, base64, the nonce, the tag, the id, the times and a user id.
    maxBytes: 2750,

    async seal(id, { createdAt, expiresAt, values, userId }, audience) {
      const payload: Payload = [id, createdAt, expiresAt, values]
      if (userId !== undefined) payload.push(userId)
      const cipher = cipherFor(randomBytes(nonceBytes), audience)
      const sealed = await crypto.subtle.encrypt(
        cipher,
        (await keyAt(0)).web,
        utf8(JSON.stringify(payload)),
      )
      return prefix + toBase64Url(concatBytes([cipher.iv, new Uint8Array(sealed)]))
    },

    async unseal(token, audience, host) {
      const wellFormed = /^1\.[\w-]{100,4096}$/.test(token) && isCanonical(token)
      const bytes = wellFormed ? fromBase64(token.slice(prefix.length)) : undefined
      if (!bytes) return undefined
      const [iv, sealed] = [bytes.subarray(0, nonceBytes), bytes.subarray(nonceBytes)]
      for (let index = 0; index < secrets.length; index++) {
        const key = keys[index] ?? (await keyAt(index))
        const plain = host?.decrypt
          ? host.decrypt(key.bytes, iv, sealed, audience)
          : await crypto.subtle
              .decrypt(cipherFor(iv, audience), key.web, sealed)
              .catch(() => undefined)
        if (!plain) continue
        const [id, createdAt, expiresAt, values, userId]: Payload = JSON.parse(
          decoder.decode(plain),
        )
        return { id, record: { values, userId, createdAt, expiresAt }, outdated: index > 0 }
      }
      return undefined
    },
  }
}
