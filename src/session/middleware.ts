// How a request uses its session:
//
// 1. The first `c.var.session()` takes the token from the request (transport.ts), and loads its
//    record through the backend (backend.ts). From then on the response is marked private.
// 2. The handler's changes collect in a `SessionState` (state.ts), behind the public `Session`.
// 3. When the handler has answered, the changes are saved as one patch (saving.ts). If the token or
//    its expiry changed, the response gets the cookie.

import type { Context, MiddlewareHandler } from 'hono'
import { HttpError } from '../base/errors.ts'
import { hostOf } from '../base/host.ts'
import { discardResponse, editHeaders } from '../base/response.ts'
import { upkeepMark } from '../base/upkeep.ts'
import { watchResponse } from '../base/watch-response.ts'
import { logOf } from '../log/context.ts'
import { inBackground } from '../stores/background.ts'
import { Sweeper } from '../stores/sweeper.ts'
import { type Backend, backendFactory, type ManagerOptions, type SavedSession } from './backend.ts'
import { checkedSeconds } from './lifetime.ts'
import { SessionManager } from './manager.ts'
import { RequestStore } from './request-store.ts'
import { Session, type SessionData } from './session.ts'
import { SessionState } from './state.ts'
import { Transport, type TransportOptions } from './transport.ts'

/** What {@link sessions} takes. */
export interface SessionOptions extends ManagerOptions, TransportOptions {
  /** Removes expired sessions from the store every so many seconds. The default is never. */
  sweepEvery?: number
}

/** What {@link sessions} gives every request, as `c.var`. */
export interface SessionVariables<Data extends object = SessionData> {
  /**
   * The visitor's session. The first call reads the store.
   *
   * @example
   * const session = await c.var.session()
   */
  session(): Promise<Session<Data>>
  /** All sessions, by token, handle or user. */
  sessionManager: SessionManager<Data>
}

interface OpenedSession<Data extends object> {
  readonly session: Session<Data>
  readonly state: SessionState
  /** The session as the client knows it. */
  readonly received: SavedSession | undefined
}

/** Applies `edit` to whatever response the request has, before any middleware or client sees it. */
function keepHeaders(c: Context, edit: (headers: Headers) => void): void {
  watchResponse(c, () => editHeaders(c, edit))
}

function addOnce(headers: Headers, name: string, value: string): void {
  if (name !== 'set-cookie') {
    headers.set(name, value)
  } else if (!headers.getSetCookie().includes(value)) {
    headers.append(name, value)
  }
}

/**
 * A skep app logs every 5xx itself. A plain Hono app answers an `HTTPException` without a log line.
 */
function logStoreFailure(c: Context, error: unknown): void {
  if (!hostOf(c) && error instanceof HttpError) {
    logOf(c).error('The session store failed', { error })
  }
}

/**
 * Saves at the end of a request. Losing a change fails the request, and losing a renewal does not.
 */
async function finalSave(c: Context, state: SessionState): Promise<'live' | 'ended elsewhere'> {
  const { changed } = state
  try {
    await state.save()
  } catch (error) {
    if (error instanceof HttpError && error.code === 'SESSION_ENDED') {
      if (changed) {
        logOf(c).warn('The session ended during this request, so its changes were dropped')
      }
      return 'ended elsewhere'
    }
    if (changed) {
      discardResponse(c)
      logStoreFailure(c, error)
      throw error
    }
    logOf(c).warn('The session could not be renewed', { error })
  }
  return 'live'
}

/**
 * Gives each request `c.var.session()`. A request that never calls it costs nothing, and one that
 * changes the session has it saved before the response leaves.
 *
 * @example
 * const store = cookieStore({ secrets: [secret] })
 * app.use(sessions<{ visits: number }>({ store, maxAge: 3600 }))
 */
export function sessions<Data extends object = SessionData>(
  options: SessionOptions,
): MiddlewareHandler<{ Variables: SessionVariables<Data> }> {
  const { store, sweepEvery } = options
  const transport = new Transport(options)
  const makeBackend = backendFactory(options, transport.audience)
  const sharedBackend = makeBackend()
  const sharedManager = new SessionManager<Data>(sharedBackend)
  const sweeper =
    sweepEvery === undefined
      ? undefined
      : new Sweeper(checkedSeconds('sweepEvery', sweepEvery), () => sharedManager.sweep())

  async function open(c: Context, backend: Backend): Promise<OpenedSession<Data>> {
    keepHeaders(c, (headers) => transport.makePrivate(headers))
    try {
      const state = await SessionState.open(backend, transport.readTokens(c), hostOf(c))
      return { session: new Session(state, { inRequest: true }), state, received: state.saved }
    } catch (error) {
      logStoreFailure(c, error)
      throw error
    }
  }

  async function finish(c: Context, opening: Promise<OpenedSession<Data>>): Promise<void> {
    // A failure to open has already been thrown at whoever asked.
    const opened = await opening.catch(() => undefined)
    if (!opened) return
    const { state, received } = opened
    state.closed = true
    // The request that ended this session may have given the client a newer cookie, so send none.
    if (state.needsSave && (await finalSave(c, state)) === 'ended elsewhere') return
    const { saved } = state
    const clientIsUpToDate =
      saved?.token === received?.token && saved?.record.expiresAt === received?.record.expiresAt
    const header = clientIsUpToDate ? undefined : transport.tokenHeader(c, saved)
    if (header) keepHeaders(c, (headers) => addOnce(headers, ...header))
  }

  const middleware: MiddlewareHandler<{ Variables: SessionVariables<Data> }> = async (c, next) => {
    const requestStore = 'forRequest' in store ? new RequestStore(store) : undefined
    const backend = requestStore ? makeBackend(() => requestStore.current()) : sharedBackend
    let opening: Promise<OpenedSession<Data>> | undefined
    let finished = false

    c.set('sessionManager', requestStore ? new SessionManager(backend) : sharedManager)
    c.set('session', async () => {
      opening ??= open(c, backend)
      const { session, state } = await opening
      if (finished) state.closed = true
      return session
    })
    try {
      await next()
      if (opening) await finish(c, opening)
    } finally {
      finished = true
      inBackground(c, requestStore?.close(), "The session store's client did not close")
      if (opening) inBackground(c, sweeper?.runIfDue(), 'Expired sessions were not removed')
    }
  }
  return sweeper ? upkeepMark.put(middleware, sweeper) : middleware
}
