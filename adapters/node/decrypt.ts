import { createDecipheriv, createSecretKey, type KeyObject } from 'node:crypto'

const tagBytes = 16

// Starting a cipher from raw bytes takes several times as long as from a key object.
const keyObjects = new WeakMap<Uint8Array, KeyObject>()

/**
 * Node's WebCrypto hands each call to a thread, which costs many times what decrypting a cookie
 * does.
 */
export function decrypt(
  key: Uint8Array,
  nonce: Uint8Array,
  sealed: Uint8Array,
  additionalData: string,
): Uint8Array | undefined {
  let keyObject = keyObjects.get(key)
  if (!keyObject) {
    keyObject = createSecretKey(key)
    keyObjects.set(key, keyObject)
  }
  try {
    const decipher = createDecipheriv('aes-256-gcm', keyObject, nonce, { authTagLength: tagBytes })
    decipher.setAAD(Buffer.from(additionalData))
    decipher.setAuthTag(sealed.subarray(-tagBytes))
    const plain = decipher.update(sealed.subarray(0, -tagBytes))
    // This throws if the tag does not match.
    decipher.final()
    return plain
  } catch {
    return undefined
  }
}
