import { concatBytes, fromBase64, randomBytes, toBase64Url, utf8 } from '../base/bytes.ts'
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

type Payload = [id: string, createdAt: number, expiresAt: number, values: SessionRecord['values'], userId?: string]

const decoder = /* @__PURE__ */ new TextDecoder()

async function deriveKey(secret: string): Promise<CryptoKey> {
  const material = await crypto.subtle.importKey('raw', utf8(secret), 'HKDF', false, ['deriveKey'])
  const derivation = { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info: utf8(label) }
  return crypto.subtle.deriveKey(derivation, material, { name: 'AES-GCM', length: 256 }, false, ['encrypt', 'decrypt'])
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
  const keys: CryptoKey[] = []
  async function keyAt(index: number): Promise<CryptoKey> {
    keys[index] ??= await deriveKey(secrets[index] ?? '')
    return keys[index]
  }

  return {
    name: 'cookie',
    guarantees: { atomic: false, shared: true },
    // What is left of 4,096 bytes after the cookie's name, base64, the nonce, the tag, the id, the times and a user id.
    maxBytes: 2750,

    async seal(id, { createdAt, expiresAt, values, userId }, audience) {
      const payload: Payload = [id, createdAt, expiresAt, values]
      if (userId !== undefined) payload.push(userId)
      const cipher = { name: 'AES-GCM', iv: randomBytes(nonceBytes), additionalData: utf8(audience) }
      const sealed = await crypto.subtle.encrypt(cipher, await keyAt(0), utf8(JSON.stringify(payload)))
      return prefix + toBase64Url(concatBytes([cipher.iv, new Uint8Array(sealed)]))
    },

    async unseal(token, audience) {
      const bytes = /^1\.[\w-]{100,4096}$/.test(token) ? fromBase64(token.slice(prefix.length)) : undefined
      // Base64 ignores the spare bits of its last character, so several endings would give the same bytes.
      if (!bytes || !token.endsWith(toBase64Url(bytes.subarray(bytes.length - (bytes.length % 3))))) return undefined
      const cipher = { name: 'AES-GCM', iv: bytes.subarray(0, nonceBytes), additionalData: utf8(audience) }
      for (let index = 0; index < secrets.length; index++) {
        const key = keys[index] ?? (await keyAt(index))
        const plain = await crypto.subtle.decrypt(cipher, key, bytes.subarray(nonceBytes)).catch(() => undefined)
        if (!plain) continue
        const [id, createdAt, expiresAt, values, userId]: Payload = JSON.parse(decoder.decode(plain))
        return { id, record: { values, userId, createdAt, expiresAt }, outdated: index > 0 }
      }
      return undefined
    },
  }
}
