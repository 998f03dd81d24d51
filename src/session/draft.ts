import { utf8 } from '../base/bytes.ts'
import { HttpError } from '../base/errors.ts'
import { type Keeper, type Kept, newId } from './keeper.ts'
import type { Lifetime } from './lifetime.ts'
import { applyPatch } from './record.ts'
import type { SessionPatch, SessionRecord } from './store.ts'

const isEmpty = (record: SessionRecord): boolean =>
  record.userId === undefined && Object.keys(record.values).length === 0

/** What one value adds to a session's size, which is that of its names and values as a JSON list. */
const weight = (name: string, text: string | undefined): number =>
  text === undefined ? 0 : utf8(JSON.stringify([name, text])).length - 1

/** The patch that turns one record's contents into another's. */
function difference(from: SessionRecord, to: SessionRecord): SessionPatch | undefined {
  const names = Object.keys({ ...from.values, ...to.values }).filter(
    (name) => from.values[name] !== to.values[name],
  )
  if (names.length === 0 && from.userId === to.userId) return undefined
  return {
    values: Object.fromEntries(names.map((name) => [name, to.values[name] ?? null])),
    userId: to.userId ?? null,
  }
}

/** A session's stored state and the changes made to it since. All that decides what a save writes is here. */
export class Draft {
  readonly keeper: Keeper
  readonly #lifetime: Lifetime
  kept: Kept | undefined
  /** Set once the response has left, after which no save would follow a change. */
  closed = false
  #changes = new Map<string, string | null>()
  #userId: string | null | undefined
  /** Whether a user was set since the last save, if only the same one again. With a new id, that is a login. */
  #userSet = false
  /** The size, kept up once it has been counted, so that setting many keys is not quadratic. */
  #bytes: number | undefined
  /** An id that is not stored yet: that of a new session, or the one that `regenerate` chose. */
  #nextId: string | undefined
  #queue: Promise<unknown> | undefined

  constructor(keeper: Keeper, lifetime: Lifetime, kept?: Kept) {
    this.keeper = keeper
    this.#lifetime = lifetime
    this.kept = kept
  }

  get id(): string {
    if (!this.kept) this.#nextId ??= newId()
    return this.#nextId ?? this.kept?.id ?? ''
  }

  get userId(): string | undefined {
    return this.#userId === undefined ? this.kept?.record.userId : (this.#userId ?? undefined)
  }

  set userId(userId: string | undefined) {
    this.#userId = userId === this.kept?.record.userId ? undefined : (userId ?? null)
    this.#userSet = userId !== undefined
  }

  /** Whether a save has more to write than a renewal. */
  get changed(): boolean {
    return (
      this.#changes.size > 0 ||
      this.#userId !== undefined ||
      (this.kept !== undefined && this.#nextId !== undefined)
    )
  }

  /** Whether a save would renew the session. An emptied one is left to expire. */
  get due(): boolean {
    const { kept } = this
    return (
      kept !== undefined &&
      (kept.outdated === true || this.#lifetime.isDue(kept.record)) &&
      !isEmpty(kept.record)
    )
  }

  /** Whether there is nothing to save, and no save of the handler's own to wait for. */
  get settled(): boolean {
    return !this.#queue && !this.changed && !this.due
  }

  read(name: string): string | undefined {
    return this.#changes.has(name)
      ? (this.#changes.get(name) ?? undefined)
      : this.kept?.record.values[name]
  }

  /** How many bytes the session would take with this value. */
  sizeWith(name: string, text: string | undefined): number {
    this.#bytes ??= this.names().reduce(
      (bytes, other) => bytes + weight(other, this.read(other)),
      1,
    )
    return this.#bytes - weight(name, this.read(name)) + weight(name, text)
  }

  /** `bytes` is the size that results, where the caller has asked for it. */
  write(name: string, text: string | undefined, bytes?: number): void {
    this.#bytes = bytes ?? (this.#bytes && this.sizeWith(name, text))
    if (text === this.kept?.record.values[name]) {
      this.#changes.delete(name)
    } else {
      this.#changes.set(name, text ?? null)
    }
  }

  names(): string[] {
    const names = new Set([...Object.keys(this.kept?.record.values ?? {}), ...this.#changes.keys()])
    return [...names].filter((name) => this.read(name) !== undefined)
  }

  regenerate(): void {
    this.#nextId = newId()
  }

  destroy(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.kept) await this.keeper.remove(this.kept)
      this.#nextId = undefined
      this.#startFrom(undefined)
    })
  }

  /** With `force`, the session is stored and renewed whether or not it is empty or due. */
  save(force = false): Promise<void> {
    return this.#inTurn(async () => {
      if (!force && !this.changed && !this.due) return
      const { userId } = this
      const saving = new Map(
        [...this.names(), ...this.#changes.keys()].map((name) => [name, this.read(name)]),
      )
      const kept = await this.#store(
        { values: Object.fromEntries(this.#changes), userId: this.#userId },
        force,
      )
      // What was changed while the store was busy waits for the next save.
      const later = [...new Set([...saving.keys(), ...this.#changes.keys()])]
        .map((name) => [name, this.read(name)] as const)
        .filter(([name, text]) => text !== saving.get(name))
      const laterUserId = this.userId
      this.#startFrom(kept)
      if (this.#nextId === kept?.id) this.#nextId = undefined
      for (const [name, text] of later) this.write(name, text)
      if (laterUserId !== userId) this.userId = laterUserId
    })
  }

  #startFrom(kept: Kept | undefined): void {
    this.kept = kept
    this.#userId = this.#bytes = undefined
    this.#userSet = false
    this.#changes.clear()
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const turn = this.#queue ? this.#queue.then(step, step) : step()
    this.#queue = turn
    return turn
  }

  #blank(): SessionRecord {
    const createdAt = Date.now()
    return { values: {}, createdAt, expiresAt: this.#lifetime.expiry(createdAt) }
  }

  async #store(patch: SessionPatch, force: boolean): Promise<Kept | undefined> {
    const { kept, keeper } = this
    const record = applyPatch(kept?.record ?? this.#blank(), patch)
    if (!force && isEmpty(record) && (!kept || keeper.sealed)) return undefined
    if (!kept) return keeper.create(this.id, record)
    if (this.#nextId !== undefined) {
      return this.#move(kept, this.#userSet ? { ...patch, userId: record.userId } : patch)
    }
    const expiresAt = force || this.due ? this.#lifetime.expiry(record.createdAt) : undefined
    const patched = await keeper.patch(kept, { ...patch, expiresAt })
    if (patched) return patched
    throw new HttpError(409, 'The session ended before its changes were saved.', {
      code: 'SESSION_ENDED',
    })
  }

  /** The new record is stored before the old one is removed, so that a failure between the two loses nothing. */
  async #move(old: Kept, patch: SessionPatch): Promise<Kept | undefined> {
    const { keeper } = this
    // Logging in starts the absolute lifetime afresh; a mere change of id does not.
    const createdAt = patch.userId ? Date.now() : old.record.createdAt
    const times = { createdAt, expiresAt: this.#lifetime.expiry(createdAt) }
    const created = await keeper.create(this.id, { ...applyPatch(old.record, patch), ...times })
    const last = await keeper.remove(old)
    if (!keeper.atomic) return created
    // Since it was read, a parallel request may have written to the old session, or ended it.
    const correction = difference(created.record, applyPatch(last ?? this.#blank(), patch))
    const corrected = correction ? await keeper.patch(created, correction) : created
    if (last || (corrected && !isEmpty(corrected.record))) return corrected
    await keeper.remove(created)
    throw new HttpError(409, 'The session ended before it could be given a new id.', {
      code: 'SESSION_ENDED',
    })
  }
}
