import { randomBytes, sha256, toBase64Url, toHex } from '../base/bytes.ts'
import { HttpError, messageOf } from '../base/errors.ts'
import type { Host } from '../base/host.ts'
import { withTimeout } from '../base/timers.ts'
import { applyPatch } from './record.ts'
import type { SealedStore, SessionPatch, SessionRecord, SessionStore } from './store.ts'

/** A session as it was last read or written. */
export interface Kept {
  readonly id: string
  /** What the client sends to open it. */
  readonly token: string
  /** Where a store holds it. A sealed session has none. */
  readonly handle?: string
  readonly record: SessionRecord
  /** Whether it should be written again although nothing changed. */
  readonly outdated?: boolean
}

/** The four things a session needs, alike for a store that keeps records and for one that seals them. */
export interface Keeper {
  readonly atomic: boolean
  /** Whether a session lives only in its token. */
  readonly sealed: boolean
  readonly maxBytes: number
  load(token: string, host?: Host): Promise<Kept | undefined>
  create(id: string, record: SessionRecord): Promise<Kept>
  /** Gives undefined if the session has ended. */
  patch(kept: Kept, patch: SessionPatch): Promise<Kept | undefined>
  remove(kept: Kept): Promise<SessionRecord | undefined>
}

/** Calls a store, within a time limit. Any failure becomes a 503. */
export type StoreCall = <Result>(
  use: (store: SessionStore) => Promise<Result>,
  patient?: boolean,
) => Promise<Result>

export function newId(): string {
  return toBase64Url(randomBytes(32))
}

/** Where the session with this id is stored, or undefined for text that cannot be an id. */
export async function handleOf(id: string): Promise<string | undefined> {
  return typeof id === 'string' && /^[\w-]{43}$/.test(id) ? toHex(await sha256(id)) : undefined
}

/** `storeOf` is asked only when a call is made, so a request that makes none opens no client. */
export function storeCall(name: string, storeOf: () => SessionStore, seconds: number): StoreCall {
  return async (use, patient) => {
    try {
      const answer = use(storeOf())
      if (patient) return await answer
      return await withTimeout(answer, seconds * 1000, () => {
        throw new Error(`no answer in ${seconds} s`)
      })
    } catch (cause) {
      const message = `The ${name} session store failed: ${messageOf(cause)}`
      const headers = { 'retry-after': '5', 'cache-control': 'no-store' }
      throw new HttpError(503, message, { code: 'SESSION_STORE_FAILED', cause, headers })
    }
  }
}

export function storeKeeper(call: StoreCall, atomic: boolean): Keeper {
  return {
    atomic,
    sealed: false,
    maxBytes: 256 * 1024,
    async load(id) {
      const handle = await handleOf(id)
      const record = handle && (await call((store) => store.read(handle)))
      return record ? { id, token: id, handle, record } : undefined
    },
    async create(id, record) {
      const handle = toHex(await sha256(id))
      await call((store) => store.create(handle, record))
      return { id, token: id, handle, record }
    },
    async patch(kept, patch) {
      const applied = await call((store) => store.patch(kept.handle ?? '', patch, kept.record))
      return applied ? { ...kept, record: applyPatch(kept.record, patch) } : undefined
    },
    remove: (kept) => call((store) => store.delete(kept.handle ?? '')),
  }
}

export function sealedKeeper(store: SealedStore, audience: string): Keeper {
  const create: Keeper['create'] = async (id, record) => ({
    id,
    token: await store.seal(id, record, audience),
    record,
  })
  return {
    atomic: false,
    sealed: true,
    maxBytes: store.maxBytes,
    async load(token, host) {
      const opened = await store.unseal(token, audience, host)
      return opened && { id: opened.id, token, record: opened.record, outdated: opened.outdated }
    },
    create,
    patch: (kept, patch) => create(kept.id, applyPatch(kept.record, patch)),
    remove: async (kept) => kept.record,
  }
}
