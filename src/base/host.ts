import type { Context } from 'hono'
import type { Storage } from './storage.ts'

/**
 * The app's own read-only files, such as config and views. Paths use `/` and start at the app's
 * folder.
 */
export interface Files {
  /** The file's bytes, or undefined if there is none. */
  read(path: string): Uint8Array | undefined
  /** The paths of all files below a folder, at any depth, relative to that folder. */
  list(folder: string): string[]
}

/**
 * The cost of scrypt: `N` rounds over blocks of `r`, done `p` times. It takes 128 × N × r bytes.
 */
export interface ScryptCost {
  readonly N: number
  readonly r: number
  readonly p: number
}

/**
 * What an app needs from the platform it runs on. `cloudflare()`, `node()` and `deno()` each make
 * one.
 */
export interface Host {
  /** Variables and secrets. Values that are not text, such as Workers bindings, are passed over. */
  readonly env: Readonly<Record<string, unknown>>
  readonly files: Files
  /** How log lines are best written here. */
  readonly logFormat: 'json' | 'object' | 'text'
  /**
   * Where uploads past `maxmemory` wait. The app removes them by calling `runCleanups` as each
   * request ends.
   */
  readonly temporary?: Storage
  /** The platform's own scrypt, for passwords. */
  scrypt?(
    password: Uint8Array,
    salt: Uint8Array,
    length: number,
    cost: ScryptCost,
  ): Promise<Uint8Array>
  /**
   * AES-256-GCM decryption, where the platform has a faster one than WebCrypto's. `sealed` ends in
   * its 16-byte tag. It gives undefined if that does not match.
   */
  decrypt?(
    key: Uint8Array,
    nonce: Uint8Array,
    sealed: Uint8Array,
    additionalData: string,
  ): Uint8Array | undefined
  /** The address of the peer that opened the connection. */
  peerAddress(c: Context): string | undefined
  /**
   * The static file for this request, if there is one. Absent where the platform serves them before
   * the app.
   */
  staticFile?(c: Context): Promise<Response> | undefined
}

/** The host of a skep app, or undefined in a plain Hono app. */
export function hostOf(c: Context): Host | undefined {
  return c.get('host')
}
