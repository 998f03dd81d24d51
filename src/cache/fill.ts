import { type Entry, entryIn, type Lease, recordOf, type TagVersions } from './entry.ts'
import { type Lifetime, storedValue } from './options.ts'
import type { CacheRecord, CacheStore } from './store.ts'

/** How things stood when a caller began to compute. */
interface FillStart {
  readonly key: string
  readonly lifetime: Lifetime
  readonly tags: TagVersions
  /** The entry that was found, which may hold a stale value. */
  readonly before: Entry | undefined
  /** Of the record to replace. */
  readonly revision: string | undefined
  readonly lease?: Lease
}

/** For this long after a result that could not be stored, callers do not wait for one another. */
const uncacheableMs = 60_000

/** One caller's computing of a value. It ends with `save`, `skip` or `abandon`. */
export class Fill {
  readonly #store: CacheStore
  readonly #start: FillStart

  constructor(store: CacheStore, start: FillStart) {
    this.#store = store
    this.#start = start
  }

  /** Stores the value, unless the key has been deleted or set since. */
  async save(text: string): Promise<void> {
    const { key, revision, tags, lifetime } = this.#start
    const value = storedValue(text, lifetime)
    const record = recordOf({ tags, value }, value.staleUntil)
    const isSaved = await this.#store.replace(key, revision, record)
    if (!isSaved) await this.#saveAfterTakeover(record)
  }

  /** For a result that cannot be stored. The stale value goes, and those who wait compute too. */
  async skip(): Promise<void> {
    await this.#endLease(recordOf({ tags: {}, uncacheable: true }, Date.now() + uncacheableMs))
  }

  /** For a failure. The stale value stays, and the next caller tries again. */
  async abandon(): Promise<void> {
    const { tags = {}, value } = this.#start.before ?? {}
    await this.#endLease(recordOf({ tags, value }, value?.staleUntil ?? Date.now()))
  }

  async #endLease(record: CacheRecord): Promise<void> {
    const { key, revision, lease } = this.#start
    if (lease) await this.#store.replace(key, revision, record)
  }

  /** Without this, a busy key whose value takes longer than a lease would never be stored. */
  async #saveAfterTakeover(record: CacheRecord): Promise<void> {
    const { key, lease } = this.#start
    if (!lease) return
    const [current] = await this.#store.read([key])
    if (current && entryIn(current)?.lease?.id === lease.id) {
      await this.#store.replace(key, current.revision, record)
    }
  }
}
