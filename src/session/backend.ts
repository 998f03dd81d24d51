// There are two kinds of store: a `SessionStore` keeps records on the server, and a `SealedStore`
// puts the whole record in the client's token. A backend gives both the same four operations.

import { HttpError, messageOf, SkepError } from '../base/errors.ts'
import type { Host } from '../base/host.ts'
import { answerWithin } from '../stores/time-limit.ts'
import { handleOf, isId } from './ids.ts'
import { checkedSeconds, Lifetime, type LifetimeOptions } from './lifetime.ts'
import { applyPatch } from './record.ts'
import type { SealedStore, SessionPatch, SessionRecord, SessionStore } from './store.ts'

/** Where sessions are kept and for how long. */
export interface ManagerOptions extends LifetimeOptions {
  store: SessionStore | SealedStore
  /** How many seconds a store call may take before it counts as failed. The default is 10. */
  timeout?: number
}

/** A session as it was last read or written. */
export interface SavedSession {
  readonly id: string
  /** What the client sends to open it. */
  readonly token: string
  /** Its key in the store. A sealed session has none. */
  readonly handle?: string
  readonly record: SessionRecord
  /** Whether an older secret sealed it, so that it should be written again. */
  readonly outdated?: boolean
}

/** A store with its lifetimes and time limit, for one request or for use outside any. */
export interface Backend {
  readonly lifetime: Lifetime
  readonly atomic: boolean
  /** Whether a session lives only in its token. */
  readonly sealed: boolean
  readonly maxBytes: number
  load(token: string, host?: Host): Promise<SavedSession | undefined>
  create(id: string, record: SessionRecord): Promise<SavedSession>
  /** Gives undefined if the session has ended. */
  patch(saved: SavedSession, patch: SessionPatch): Promise<SavedSession | undefined>
  /** Gives the session's last record, or undefined if it had ended. */
  remove(saved: SavedSession): Promise<SessionRecord | undefined>
  /**
   * Uses the store itself, within the time limit. Any failure becomes a 503. A sealed backend
   * refuses.
   */
  callStore<Result>(
    use: (store: SessionStore) => Promise<Result>,
    options?: { timeLimit: false },
  ): Promise<Result>
}

function storeFailed(name: string, cause: unknown): HttpError {
  const message = `The ${name} session store failed: ${messageOf(cause)}`
  const headers = { 'retry-after': '5', 'cache-control': 'no-store' }
  return new HttpError(503, message, { code: 'SESSION_STORE_FAILED', cause, headers })
}

function storedHandle({ handle }: SavedSession): string {
  if (handle === undefined) throw new Error('A sealed session was given to a server store.')
  return handle
}

function serverBackend(
  { name, guarantees }: SessionStore,
  currentStore: () => SessionStore,
  lifetime: Lifetime,
  timeoutSeconds: number,
): Backend {
  const callStore: Backend['callStore'] = async (use, options) => {
    try {
      const answer = use(currentStore())
      if (options?.timeLimit === false) return await answer
      return await answerWithin(timeoutSeconds, answer)
    } catch (cause) {
      throw storeFailed(name, cause)
    }
  }

  return {
    lifetime,
    atomic: guarantees.atomic,
    sealed: false,
    maxBytes: 256 * 1024,
    callStore,
    async load(id) {
      if (!isId(id)) return undefined
      const handle = await handleOf(id)
      const record = await callStore((store) => store.read(handle))
      return record ? { id, token: id, handle, record } : undefined
    },
    async create(id, record) {
      const handle = await handleOf(id)
      await callStore((store) => store.create(handle, record))
      return { id, token: id, handle, record }
    },
    async patch(saved, patch) {
      const handle = storedHandle(saved)
      const applied = await callStore((store) => store.patch(handle, patch, saved.record))
      return applied ? { ...saved, record: applyPatch(saved.record, patch) } : undefined
    },
    remove: (saved) => callStore((store) => store.delete(storedHandle(saved))),
  }
}

function sealedBackend(store: SealedStore, audience: string, lifetime: Lifetime): Backend {
  async function create(id: string, record: SessionRecord): Promise<SavedSession> {
    return { id, token: await store.seal(id, record, audience), record }
  }

  return {
    lifetime,
    atomic: false,
    sealed: true,
    maxBytes: store.maxBytes,
    async callStore() {
      const message = `The ${store.name} store keeps nothing on the server, so it cannot count, list or revoke sessions.`
      throw new SkepError('SESSION_UNSUPPORTED', message)
    },
    async load(token, host) {
      const opened = await store.unseal(token, audience, host)
      return opened && { id: opened.id, token, record: opened.record, outdated: opened.outdated }
    },
    create,
    patch: (saved, patch) => create(saved.id, applyPatch(saved.record, patch)),
    remove: async (saved) => saved.record,
  }
}

/**
 * Checks the options once, and gives a function that makes backends. A request passes it a function
 * for its own copy of the store. That is called only for a store call, so an idle request opens no
 * client.
 */
export function backendFactory(
  options: ManagerOptions,
  audience: string,
): (currentStore?: () => SessionStore) => Backend {
  const { store, timeout = 10 } = options
  const lifetime = new Lifetime(options)
  checkedSeconds('timeout', timeout)
  if ('seal' in store) return () => sealedBackend(store, audience, lifetime)
  return (currentStore = () => store) => serverBackend(store, currentStore, lifetime, timeout)
}
