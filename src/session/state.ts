import { utf8 } from '../base/bytes.ts'
import type { Host } from '../base/host.ts'
import type { Backend, SavedSession } from './backend.ts'
import { newId } from './ids.ts'
import { applyPatch, isEmpty } from './record.ts'
import { moveSession, newRecord, patchSession } from './saving.ts'
import type { SessionPatch } from './store.ts'

// A session's size is that of its names and values as one JSON list: `["a","1","b","2"]`.
const openingBracketBytes = 1

/** What one value adds to that list, with the comma or bracket after it. */
function sizeOf(name: string, text: string | undefined): number {
  if (text === undefined) return 0
  return utf8(JSON.stringify([name, text])).length - openingBracketBytes
}

/**
 * A session as it was last saved, and the changes made to it since. Values are encoded text here.
 */
export class SessionState {
  readonly backend: Backend
  /** Undefined while nothing is stored for the session. */
  saved: SavedSession | undefined
  /** Set once the response has left, after which no save would follow a change. */
  closed = false
  /** The unsaved values. `null` removes one. */
  readonly #changes = new Map<string, string | null>()
  /** The unsaved user. `null` removes it, and undefined means no change. */
  #userChange: string | null | undefined
  /**
   * Whether a user was set since the last save, even the same one. With a new id, that is a login.
   */
  #userWasSet = false
  /** The size, kept up to date once counted, so that setting many keys is not quadratic. */
  #bytes: number | undefined
  /** An id that is not stored yet: that of a new session, or the one that `regenerate` chose. */
  #nextId: string | undefined
  /** The last save or destroy that was started. The next waits for it. */
  #lastOperation: Promise<void> | undefined

  constructor(backend: Backend, saved?: SavedSession) {
    this.backend = backend
    this.saved = saved
  }

  /** The session of the first of these tokens that opens a live one, or else a new session. */
  static async open(
    backend: Backend,
    tokens: readonly string[],
    host?: Host,
  ): Promise<SessionState> {
    for (const token of tokens) {
      const saved = await backend.load(token, host)
      if (saved && backend.lifetime.isLive(saved.record)) return new SessionState(backend, saved)
    }
    return new SessionState(backend)
  }

  get id(): string {
    if (this.saved) return this.#nextId ?? this.saved.id
    this.#nextId ??= newId()
    return this.#nextId
  }

  get userId(): string | undefined {
    if (this.#userChange === undefined) return this.saved?.record.userId
    return this.#userChange ?? undefined
  }

  set userId(userId: string | undefined) {
    const isAsSaved = userId === this.saved?.record.userId
    this.#userChange = isAsSaved ? undefined : (userId ?? null)
    this.#userWasSet = userId !== undefined
  }

  /** Whether a save has more to write than a renewal. */
  get changed(): boolean {
    const isRegenerated = this.saved !== undefined && this.#nextId !== undefined
    return this.#changes.size > 0 || this.#userChange !== undefined || isRegenerated
  }

  /** Whether there is something to save, or a save of the handler's own to wait for. */
  get needsSave(): boolean {
    return this.#lastOperation !== undefined || this.changed || this.#isDueForRenewal()
  }

  names(): string[] {
    const savedNames = Object.keys(this.saved?.record.values ?? {})
    const names = new Set([...savedNames, ...this.#changes.keys()])
    return [...names].filter((name) => this.read(name) !== undefined)
  }

  read(name: string): string | undefined {
    if (this.#changes.has(name)) return this.#changes.get(name) ?? undefined
    return this.saved?.record.values[name]
  }

  /**
   * Sets a value, or removes it with undefined. Pass `newSize` if `sizeWith` has given it already.
   */
  write(name: string, text: string | undefined, newSize?: number): void {
    if (this.#bytes !== undefined) this.#bytes = newSize ?? this.sizeWith(name, text)
    if (text === this.saved?.record.values[name]) {
      this.#changes.delete(name)
    } else {
      this.#changes.set(name, text ?? null)
    }
  }

  /** How many bytes the session would take with this value. */
  sizeWith(name: string, text: string | undefined): number {
    this.#bytes ??= this.#countBytes()
    return this.#bytes - sizeOf(name, this.read(name)) + sizeOf(name, text)
  }

  /** Chooses a new id, which the next save stores. */
  regenerate(): void {
    this.#nextId = newId()
  }

  destroy(): Promise<void> {
    return this.#enqueue(async () => {
      if (this.saved) await this.backend.remove(this.saved)
      this.#nextId = undefined
      this.#reset(undefined)
    })
  }

  /**
   * With `force`, the session is stored even if it is empty, and renewed even if that is not due.
   */
  save({ force = false } = {}): Promise<void> {
    return this.#enqueue(async () => {
      if (!force && !this.changed && !this.#isDueForRenewal()) return
      const sentUserId = this.userId
      const sentValues = this.#snapshot()
      const saved = await this.#send(force)

      // What was changed while the store was busy is kept for the next save.
      const laterUserId = this.userId
      const laterValues = this.#snapshot()
      this.#reset(saved)
      if (this.#nextId === saved?.id) this.#nextId = undefined
      for (const name of new Set([...sentValues.keys(), ...laterValues.keys()])) {
        const text = laterValues.get(name)
        if (text !== sentValues.get(name)) this.write(name, text)
      }
      if (laterUserId !== sentUserId) this.userId = laterUserId
    })
  }

  async #send(force: boolean): Promise<SavedSession | undefined> {
    const { backend, saved } = this
    const patch: SessionPatch = {
      values: Object.fromEntries(this.#changes),
      userId: this.#userChange,
    }
    const record = applyPatch(saved?.record ?? newRecord(backend), patch)
    // An emptied record on a server stays, since another request may be writing to it.
    if (!force && isEmpty(record) && (!saved || backend.sealed)) return undefined
    if (!saved) return backend.create(this.id, record)
    if (this.#nextId !== undefined) {
      const userId = this.#userWasSet ? record.userId : patch.userId
      return moveSession(backend, saved, this.#nextId, { ...patch, userId })
    }
    const renews = force || this.#isDueForRenewal()
    const expiresAt = renews ? backend.lifetime.expiry(record.createdAt) : undefined
    return patchSession(backend, saved, { ...patch, expiresAt })
  }

  /** An emptied session is never renewed. It is left to expire. */
  #isDueForRenewal(): boolean {
    if (!this.saved) return false
    const { record, outdated = false } = this.saved
    return (outdated || this.backend.lifetime.isDue(record)) && !isEmpty(record)
  }

  #snapshot(): Map<string, string | undefined> {
    return new Map(this.names().map((name) => [name, this.read(name)]))
  }

  #countBytes(): number {
    let bytes = openingBracketBytes
    for (const name of this.names()) bytes += sizeOf(name, this.read(name))
    return bytes
  }

  #reset(saved: SavedSession | undefined): void {
    this.saved = saved
    this.#changes.clear()
    this.#userChange = undefined
    this.#userWasSet = false
    this.#bytes = undefined
  }

  /** Runs saves and destroys one after another, whether or not the last one failed. */
  #enqueue(operation: () => Promise<void>): Promise<void> {
    const previous = this.#lastOperation
    this.#lastOperation = previous ? previous.then(operation, operation) : operation()
    return this.#lastOperation
  }
}
