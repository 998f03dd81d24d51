import { SkepError } from '../base/errors.ts'
import { type Backend, backendFactory, type ManagerOptions } from './backend.ts'
import { type CookieOptions, defaultCookieName } from './cookie.ts'
import { handleOf, isHandle, isId } from './ids.ts'
import { Session, type SessionData } from './session.ts'
import { SessionState } from './state.ts'
import type { SessionPage } from './store.ts'

/** A session opened by its handle. Its id is not stored, so it cannot be read or replaced. */
export type ListedSession<Data extends object> = Omit<Session<Data>, 'id' | 'token' | 'regenerate'>

type UserId = string | number | bigint

const maxPageSize = 1000

/**
 * Sessions by token, handle or user, with no cookie involved. Changes to what it opens need `save`.
 */
export class SessionManager<Data extends object = SessionData> {
  readonly #backend: Backend

  constructor(backend: Backend) {
    this.#backend = backend
  }

  /**
   * Stores a new session, empty or not. Give its `token` to the client.
   *
   * @example
   * const { token } = await manager.start({ plan: 'pro' }, { userId: 7 })
   */
  async start(
    values: Partial<Data> = {},
    options: { userId?: UserId } = {},
  ): Promise<Session<Data>> {
    const state = new SessionState(this.#backend)
    const untyped = new Session(state)
    for (const [key, value] of Object.entries(values)) {
      if (value !== undefined) untyped.set(key, value)
    }
    untyped.userId = options.userId
    await state.save({ force: true })
    return new Session<Data>(state)
  }

  /**
   * The session that a token opens, or undefined. An unknown token never starts one.
   *
   * @example
   * const session = await manager.open(token)
   */
  async open(token: string): Promise<Session<Data> | undefined> {
    const state = await SessionState.open(this.#backend, [token])
    return state.saved ? new Session(state) : undefined
  }

  /** Whether a token opens a session. */
  async exists(token: string): Promise<boolean> {
    return (await this.open(token)) !== undefined
  }

  /** Ends the session that a token opens, and tells whether there was one. */
  async destroy(token: string): Promise<boolean> {
    // The token is checked inside the call, so that the cookie store refuses every token alike.
    const record = await this.#backend.callStore(async (store) =>
      isId(token) ? store.delete(await handleOf(token)) : undefined,
    )
    return record ? this.#backend.lifetime.isLive(record) : false
  }

  /** The session that was listed under a handle, or undefined. */
  async openHandle(handle: string): Promise<ListedSession<Data> | undefined> {
    if (!isHandle(handle)) return undefined
    const record = await this.#backend.callStore((store) => store.read(handle))
    if (!record || !this.#backend.lifetime.isLive(record)) return undefined
    // The id cannot be had from its hash. `ListedSession` hides the members that would show it.
    const saved = { id: '', token: '', handle, record }
    return new Session<Data>(new SessionState(this.#backend, saved))
  }

  /** Ends the session that was listed under a handle, and tells whether there was one. */
  async destroyHandle(handle: string): Promise<boolean> {
    if (!isHandle(handle)) return false
    const record = await this.#backend.callStore((store) => store.delete(handle))
    return record ? this.#backend.lifetime.isLive(record) : false
  }

  /**
   * A page of live sessions, of all users or of one: 100 by default, and 1,000 at most. A page may
   * be short. There are more while it has a cursor.
   *
   * @example
   * const { sessions, cursor } = await manager.list({ userId: user.id })
   */
  async list(
    query: { userId?: UserId; cursor?: string; limit?: number } = {},
  ): Promise<SessionPage> {
    const { userId, cursor, limit = 100 } = query
    if (!Number.isInteger(limit) || limit < 1 || limit > maxPageSize) {
      const message = `limit must be a whole number from 1 to ${maxPageSize}, not ${limit}.`
      throw new SkepError('SESSION_OPTION', message)
    }
    // An undefined id is more likely a visitor who is not logged in than a wish to see everyone.
    const isBlank = userId === undefined || userId === null || userId === ''
    if ('userId' in query && isBlank) {
      const message = 'userId has no value. To list every session, leave the key out.'
      throw new SkepError('SESSION_OPTION', message)
    }
    return this.#backend.callStore((store) =>
      store.list({ userId: userId?.toString(), cursor, limit }),
    )
  }

  /** How many sessions are live. */
  async count(): Promise<number> {
    const counted = await this.#backend.callStore(async (store) => store.count?.())
    return counted ?? (await this.#allHandles({})).size
  }

  /**
   * Ends every session of a user, but for `except`, and tells how many.
   *
   * @example
   * await c.var.sessionManager.revoke(user.id, { except: await c.var.session() })
   */
  async revoke(userId: UserId, options: { except?: { handle?: string } } = {}): Promise<number> {
    const seen = new Set([options.except?.handle])
    let ended = 0
    // A session that changed its id while we were listing shows up on the next pass.
    while (true) {
      const listed = await this.#allHandles({ userId })
      const handles = [...listed].filter((handle) => !seen.has(handle))
      if (handles.length === 0) return ended
      for (const handle of handles) {
        seen.add(handle)
        if (await this.destroyHandle(handle)) ended++
      }
    }
  }

  /**
   * Removes expired sessions from the store and tells how many.
   *
   * @example
   * schedule(app, 'sessions', '17 * * * *', (c) => c.var.sessionManager.sweep())
   */
  async sweep(): Promise<number> {
    if (this.#backend.sealed) return 0
    const removed = await this.#backend.callStore(async (store) => store.sweep?.(), {
      timeLimit: false,
    })
    return removed ?? 0
  }

  async #allHandles(query: { userId?: UserId }): Promise<Set<string>> {
    const handles = new Set<string>()
    let cursor: string | undefined
    do {
      const page = await this.list({ ...query, cursor, limit: maxPageSize })
      for (const { handle } of page.sessions) handles.add(handle)
      cursor = page.cursor
    } while (cursor !== undefined)
    return handles
  }
}

/**
 * A manager for use outside a request. Within one, `c.var.sessionManager` is ready. Give it the
 * same options as `sessions`, since the cookie store binds a token to the cookie's name.
 *
 * @example
 * const { token } = await sessionManager({ store }).start({ plan: 'pro' }, { userId: 7 })
 */
export function sessionManager<Data extends object = SessionData>(
  options: ManagerOptions & { cookie?: CookieOptions },
): SessionManager<Data> {
  const makeBackend = backendFactory(options, options.cookie?.name ?? defaultCookieName)
  return new SessionManager(makeBackend())
}
