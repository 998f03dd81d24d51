import { createDecipheriv } from 'node:crypto'

const tagBytes = 16

/** Node's WebCrypto hands each call to a thread, which costs many times what decrypting a cookie does. */
export function decrypt(
  key: Uint8Array,
  nonce: Uint8Array,
  sealed: Uint8Array,
  additionalData: string,
): Uint8Array | undefined {
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, nonce, { authTagLength: tagBytes })
    const plain = decipher
      .setAAD(Buffer.from(additionalData))
      .setAuthTag(sealed.subarray(-tagBytes))
      .update(sealed.subarray(0, -tagBytes))
    decipher.final()
    return plain
  } catch {
    return undefined
  }
}
