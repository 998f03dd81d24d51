import type { Scope } from '../stores/scope.ts'

/** What a cache store keeps under one key. */
export interface CacheRecord {
  /** 32 hexadecimal digits, by which `replace` knows the record. */
  readonly revision: string
  /** A store need not understand it. It holds no line break, NUL or half a surrogate pair. */
  readonly text: string
  /** When the store may drop the record, in milliseconds since 1970. It may drop it sooner. */
  readonly expiresAt: number
}

/** What a cache store promises. The conformance checks test each promise that is made. */
export interface CacheGuarantees {
  /**
   * `replace` happens as one step, and every read sees the last write. With that, many misses
   * compute once, and nothing that was deleted or invalidated is served.
   */
  readonly atomic: boolean
  /** Two stores on the same backend, as in two processes, see the same records. */
  readonly shared: boolean
}

/**
 * A place to keep records by key, which is 64 hexadecimal digits. Values, tags and leases are not
 * its concern. A method is given 1 to 50 keys, and must reject if it cannot do its work.
 */
export interface CacheStore {
  readonly name: string
  readonly guarantees: CacheGuarantees
  /** The record of each key, in order. It may have expired. */
  read(keys: readonly string[]): Promise<(CacheRecord | undefined)[]>
  write(key: string, record: CacheRecord): Promise<void>
  /**
   * Writes only if the key's record has this revision, or is missing when that is undefined. Tells
   * whether it wrote.
   */
  replace(key: string, revision: string | undefined, record: CacheRecord): Promise<boolean>
  delete(keys: readonly string[]): Promise<void>
  /**
   * Removes expired records and tells how many. A backend that expires them itself leaves it out.
   */
  sweep?(): Promise<number>
  /** For a store that makes its clients: this store on one client, and how to close that. */
  forRequest?(): Scope<CacheStore>
}
