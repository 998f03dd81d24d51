// A session has an id, which only its client knows, and a handle, which is the id's SHA-256. Stores
// hold only handles, so a leaked store logs nobody in.

import { randomBytes, sha256, toBase64Url, toHex } from '../base/bytes.ts'

/** 32 random bytes in base64url. */
export function newId(): string {
  return toBase64Url(randomBytes(32))
}

export function isId(text: unknown): boolean {
  return typeof text === 'string' && /^[\w-]{43}$/.test(text)
}

export async function handleOf(id: string): Promise<string> {
  return toHex(await sha256(id))
}

export function isHandle(text: unknown): boolean {
  return typeof text === 'string' && /^[\da-f]{64}$/.test(text)
}
