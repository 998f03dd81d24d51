import type { Host } from '../base/host.ts'
import type { Scope } from '../stores/scope.ts'

/** A session as a store holds it. Times are milliseconds since 1970. */
export interface SessionRecord {
  /**
   * Text by name, which a store need not understand. Neither holds a control character or half a
   * surrogate pair.
   */
  readonly values: Readonly<Record<string, string>>
  readonly userId?: string | undefined
  readonly createdAt: number
  readonly expiresAt: number
}

/** What one save changes. `null` removes a value or the user; what is absent stays as it is. */
export interface SessionPatch {
  readonly values: Readonly<Record<string, string | null>>
  readonly userId?: string | null | undefined
  readonly expiresAt?: number | undefined
}

/** A listed session. Its handle is a hash of its id, so it logs nobody in. */
export interface SessionSummary {
  readonly handle: string
  readonly userId?: string | undefined
  readonly createdAt: number
  readonly expiresAt: number
}

/** Which sessions to list. */
export interface SessionQuery {
  readonly userId?: string | undefined
  /** From the page before. */
  readonly cursor?: string | undefined
  readonly limit: number
}

/**
 * Up to `limit` sessions. A page may be short or empty; the list goes on while there is a cursor.
 */
export interface SessionPage {
  readonly sessions: readonly SessionSummary[]
  readonly cursor?: string | undefined
}

/** What a store promises. The conformance checks test each promise that is made. */
export interface SessionGuarantees {
  /** Parallel saves keep each other's keys, and none revives a session that has ended. */
  readonly atomic: boolean
  /** Two stores on the same backend, as in two processes, see the same sessions. */
  readonly shared: boolean
}

/**
 * A place to keep sessions by handle, which is 64 hexadecimal digits. Lifetimes, ids and cookies
 * are not its concern. A method that cannot do its work must reject, and never answer as if the
 * session were missing.
 */
export interface SessionStore {
  readonly name: string
  readonly guarantees: SessionGuarantees
  /** The record, which may have expired. */
  read(handle: string): Promise<SessionRecord | undefined>
  create(handle: string, record: SessionRecord): Promise<void>
  /**
   * Applies a patch if the session exists and has not expired, and tells whether. `seen` is the
   * record as the caller last read it.
   */
  patch(handle: string, patch: SessionPatch, seen: SessionRecord): Promise<boolean>
  /** Removes the session and gives its last record. */
  delete(handle: string): Promise<SessionRecord | undefined>
  /** Sessions that have not expired. */
  list(query: SessionQuery): Promise<SessionPage>
  /** How many have not expired. Without it they are counted by listing. */
  count?(): Promise<number>
  /**
   * Removes expired sessions and tells how many. A backend that expires them itself leaves it out.
   */
  sweep?(): Promise<number>
  /**
   * For a store with a client per request: this store for one request, and how to close that
   * client.
   */
  forRequest?(): Scope<SessionStore>
}

/** What a sealed token holds. */
export interface Unsealed {
  readonly id: string
  readonly record: SessionRecord
  /** Whether an older secret sealed it. */
  readonly outdated: boolean
}

/** A store that keeps nothing, because the client carries the whole session in its token. */
export interface SealedStore {
  readonly name: string
  readonly guarantees: SessionGuarantees
  /** The most bytes of names and values that fit. */
  readonly maxBytes: number
  /** `audience` binds a token to its use, so that one cookie cannot stand in for another. */
  seal(id: string, record: SessionRecord, audience: string): Promise<string>
  unseal(token: string, audience: string, host?: Host): Promise<Unsealed | undefined>
}
