import { SkepError } from '../base/errors.ts'
import type { Host } from '../base/host.ts'
import { type CookieOptions, defaultName } from './cookie.ts'
import { Draft } from './draft.ts'
import {
  handleOf,
  type Keeper,
  type StoreCall,
  sealedKeeper,
  storeCall,
  storeKeeper,
} from './keeper.ts'
import { checkedSeconds, Lifetime, type LifetimeOptions } from './lifetime.ts'
import { Session, type SessionData } from './session.ts'
import type { SealedStore, SessionPage, SessionStore } from './store.ts'

/** Where sessions are kept and for how long. */
export interface ManagerOptions extends LifetimeOptions {
  store: SessionStore | SealedStore
  /** How many seconds a store call may take before it counts as failed. The default is 10. */
  timeout?: number
}

/** A session opened by its handle. Its id is not stored, so it cannot be read or replaced. */
export type ListedSession<Data extends object> = Omit<Session<Data>, 'id' | 'token' | 'regenerate'>

/** A store, made ready for one request or for use outside any. */
export interface Backend {
  readonly keeper: Keeper
  readonly lifetime: Lifetime
  readonly call: StoreCall
}

const maxPage = 1000

/** Checks the options once. The result makes a backend on the store, or on a request's own copy of it. */
export function prepareBackend(
  options: ManagerOptions,
  audience: string,
): (storeOf?: () => SessionStore) => Backend {
  const { store, timeout = 10 } = options
  const lifetime = new Lifetime(options)
  checkedSeconds('timeout', timeout)
  if ('seal' in store) {
    const why = `The ${store.name} store keeps nothing on the server, so it cannot count, list or revoke sessions.`
    const call = (): Promise<never> => Promise.reject(new SkepError('SESSION_UNSUPPORTED', why))
    return () => ({ keeper: sealedKeeper(store, audience), lifetime, call })
  }
  return (storeOf = () => store) => {
    const call = storeCall(store.name, storeOf, timeout)
    return { keeper: storeKeeper(call, store.guarantees.atomic), lifetime, call }
  }
}

/** The draft of the first of these tokens that opens a live session, or of a new session. */
export async function openDraft(
  { keeper, lifetime }: Backend,
  tokens: readonly string[],
  host?: Host,
): Promise<Draft> {
  for (const token of tokens) {
    const kept = await keeper.load(token, host)
    if (kept && lifetime.isLive(kept.record)) return new Draft(keeper, lifetime, kept)
  }
  return new Draft(keeper, lifetime)
}

const isHandle = (text: string): boolean => typeof text === 'string' && /^[\da-f]{64}$/.test(text)

/** Sessions by token, handle or user, with no cookie involved. Changes to what it opens need `save`. */
export class SessionManager<Data extends object = SessionData> {
  readonly #backend: Backend

  constructor(backend: Backend) {
    this.#backend = backend
  }

  /** Stores a new session, empty or not. Give its `token` to the client. */
  async start(
    values: Partial<Data> = {},
    options: { userId?: string | number | bigint } = {},
  ): Promise<Session<Data>> {
    const draft = await openDraft(this.#backend, [])
    const session = new Session(draft, false)
    for (const [key, value] of Object.entries(values)) {
      if (value !== undefined) session.set(key, value)
    }
    session.userId = options.userId
    await draft.save(true)
    return new Session(draft, false)
  }

  /** The session that a token opens, or undefined. An unknown token never starts one. */
  async open(token: string): Promise<Session<Data> | undefined> {
    const draft = await openDraft(this.#backend, [token])
    return draft.kept && new Session(draft, false)
  }

  /** Whether a token opens a session. */
  async exists(token: string): Promise<boolean> {
    return (await this.open(token)) !== undefined
  }

  /** Ends the session that a token opens, and tells whether there was one. */
  async destroy(token: string): Promise<boolean> {
    const handle = await this.#backend.call(() => handleOf(token))
    return handle !== undefined && this.destroyHandle(handle)
  }

  /** The session that was listed under a handle, or undefined. */
  async openHandle(handle: string): Promise<ListedSession<Data> | undefined> {
    const { call, keeper, lifetime } = this.#backend
    const record = isHandle(handle) && (await call((store) => store.read(handle)))
    if (!record || !lifetime.isLive(record)) return undefined
    return new Session<Data>(
      new Draft(keeper, lifetime, { id: '', token: '', handle, record }),
      false,
    )
  }

  /** Ends the session that was listed under a handle, and tells whether there was one. */
  async destroyHandle(handle: string): Promise<boolean> {
    const record = isHandle(handle) && (await this.#backend.call((store) => store.delete(handle)))
    return record ? this.#backend.lifetime.isLive(record) : false
  }

  /** A page of live sessions, of all users or of one: 100 by default, 1,000 at most. Go on while it has a cursor. */
  async list(
    query: { userId?: string | number | bigint; cursor?: string; limit?: number } = {},
  ): Promise<SessionPage> {
    const { cursor, limit = 100 } = query
    if (!Number.isInteger(limit) || limit < 1 || limit > maxPage) {
      throw new SkepError(
        'SESSION_OPTION',
        `limit must be a whole number from 1 to ${maxPage}, not ${limit}.`,
      )
    }
    // An undefined id is more likely a visitor who is not logged in than a wish to see everyone.
    if ('userId' in query && (query.userId ?? '') === '') {
      throw new SkepError(
        'SESSION_OPTION',
        'userId has no value. To list every session, leave the key out.',
      )
    }
    return this.#backend.call((store) =>
      store.list({ userId: query.userId?.toString(), cursor, limit }),
    )
  }

  /** How many sessions are live. */
  async count(): Promise<number> {
    return (
      (await this.#backend.call(async (store) => store.count?.())) ?? (await this.#handles({})).size
    )
  }

  /** Ends every session of a user, but for `except`, and tells how many. */
  async revoke(
    userId: string | number | bigint,
    options: { except?: { handle?: string } } = {},
  ): Promise<number> {
    const seen = new Set([options.except?.handle])
    let ended = 0
    // A session that changed its id while we were listing shows up on the next pass.
    for (;;) {
      const handles = [...(await this.#handles({ userId }))].filter((handle) => !seen.has(handle))
      if (handles.length === 0) return ended
      for (const handle of handles) {
        seen.add(handle)
        if (await this.destroyHandle(handle)) ended++
      }
    }
  }

  /** Removes expired sessions from the store and tells how many. Call it from a periodic job. */
  async sweep(): Promise<number> {
    return this.#backend.keeper.sealed
      ? 0
      : this.#backend.call(async (store) => (await store.sweep?.()) ?? 0, true)
  }

  async #handles(query: { userId?: string | number | bigint }): Promise<Set<string>> {
    const handles = new Set<string>()
    let cursor: string | undefined
    do {
      const page = await this.list({ ...query, cursor, limit: maxPage })
      for (const { handle } of page.sessions) handles.add(handle)
      cursor = page.cursor
    } while (cursor !== undefined)
    return handles
  }
}

/**
 * A manager for use outside a request. Within one, `c.var.sessionManager` is ready. The cookie store binds a token to the
 * cookie's name, so give it the same options as `sessions`.
 *
 * @example
 * const { token } = await sessionManager({ store }).start({ plan: 'pro' }, { userId: 7 })
 */
export function sessionManager<Data extends object = SessionData>(
  options: ManagerOptions & { cookie?: CookieOptions },
): SessionManager<Data> {
  return new SessionManager(prepareBackend(options, options.cookie?.name ?? defaultName)())
}
