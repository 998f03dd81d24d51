import type { Context, MiddlewareHandler } from 'hono'
import { keepAlive } from '../base/background.ts'
import { HttpError } from '../base/errors.ts'
import { hostOf } from '../base/host.ts'
import { discardResponse, editHeaders } from '../base/response.ts'
import { upkeepMark } from '../base/upkeep.ts'
import { watchResponse } from '../base/watch-response.ts'
import { logOf } from '../log/context.ts'
import type { Draft } from './draft.ts'
import type { Kept } from './keeper.ts'
import { checkedSeconds } from './lifetime.ts'
import { type ManagerOptions, openDraft, prepareBackend, SessionManager } from './manager.ts'
import { Session, type SessionData } from './session.ts'
import type { SessionStore } from './store.ts'
import { Sweeper } from './sweeper.ts'
import { Transport, type TransportOptions } from './transport.ts'

/** What {@link sessions} takes. */
export interface SessionOptions extends ManagerOptions, TransportOptions {
  /** Removes expired sessions from the store every so many seconds. The default is never. */
  sweepEvery?: number
}

/** What {@link sessions} gives every request, as `c.var`. */
export interface SessionVariables<Data extends object = SessionData> {
  /** The visitor's session. The first call reads the store. */
  session(): Promise<Session<Data>>
  /** All sessions, by token, handle or user. */
  sessionManager: SessionManager<Data>
}

interface Opened<Data extends object> {
  session: Session<Data>
  draft: Draft
  /** What the client holds. */
  received: Kept | undefined
}

/** Saves the draft, and tells whether the client may be told the outcome. */
async function commit(c: Context, draft: Draft): Promise<boolean> {
  const { changed } = draft
  try {
    await draft.save()
    return true
  } catch (error) {
    // The client may by now hold a newer cookie, from the request that ended this session, so leave it alone.
    if (error instanceof HttpError && error.code === 'SESSION_ENDED') {
      if (changed) {
        logOf(c).warn('The session ended during this request, so its changes were dropped')
      }
      return false
    }
    if (changed) {
      discardResponse(c)
      reportFailure(c, error)
    }
    logOf(c).warn('The session could not be renewed', { error })
    return true
  }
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

/** A skep app logs every 5xx itself. A plain Hono app answers an HTTPException without a word. */
function reportFailure(c: Context, error: unknown): never {
  if (!hostOf(c) && error instanceof HttpError) {
    logOf(c).error('The session store failed', { error })
  }
  throw error
}

/**
 * Gives each request `c.var.session()`. A request that never calls it costs nothing, and one that changes the
 * session has it saved before the response leaves.
 *
 * @example
 * app.use(sessions<{ visits: number }>({ store: cookieStore({ secrets: [secret] }), maxAge: 3600 }))
 */
export function sessions<Data extends object = SessionData>(
  options: SessionOptions,
): MiddlewareHandler<{ Variables: SessionVariables<Data> }> {
  const transport = new Transport(options)
  const backendOn = prepareBackend(options, transport.audience)
  const sharedBackend = backendOn()
  const sharedManager = new SessionManager<Data>(sharedBackend)
  const scoped = 'forRequest' in options.store ? options.store : undefined
  const sweeper =
    options.sweepEvery === undefined
      ? undefined
      : new Sweeper(checkedSeconds('sweepEvery', options.sweepEvery), () => sharedManager.sweep())

  async function finish(c: Context, opening: Promise<Opened<Data>>): Promise<void> {
    // A failure to open has already reached whoever asked.
    const opened = await opening.catch(() => undefined)
    if (!opened) return
    const { draft, received } = opened
    draft.closed = true
    const settled = draft.settled || (await commit(c, draft))
    const { kept } = draft
    const moved =
      kept?.token !== received?.token || kept?.record.expiresAt !== received?.record.expiresAt
    const header = settled && moved ? transport.announce(c, kept) : undefined
    if (header) keepHeaders(c, (headers) => addOnce(headers, ...header))
  }

  const middleware: MiddlewareHandler<{ Variables: SessionVariables<Data> }> = async (c, next) => {
    let opening: Promise<Opened<Data>> | undefined
    let scope: ReturnType<NonNullable<SessionStore['forRequest']>> | undefined
    let over = false
    // After the response, as in background work, the request's client is closed and each call makes its own.
    const storeOf = (store: SessionStore) => (): SessionStore => {
      if (!over) scope ??= store.forRequest?.()
      return over ? store : (scope?.store ?? store)
    }
    const backend = scoped ? backendOn(storeOf(scoped)) : sharedBackend

    c.set('sessionManager', scoped ? new SessionManager(backend) : sharedManager)
    c.set('session', async () => {
      if (!opening) keepHeaders(c, (headers) => transport.makePrivate(headers))
      opening ??= openDraft(backend, transport.read(c), hostOf(c)).then(
        (draft) => ({
          session: new Session<Data>(Object.assign(draft, { closed: over }), true),
          draft,
          received: draft.kept,
        }),
        (error) => reportFailure(c, error),
      )
      return (await opening).session
    })
    try {
      await next()
      if (opening) await finish(c, opening)
    } finally {
      over = true
      const sweeping = opening && sweeper?.runIfDue()
      if (sweeping) {
        keepAlive(
          c,
          sweeping.catch((error) => logOf(c).warn('Expired sessions were not removed', { error })),
        )
      }
      if (scope) {
        keepAlive(
          c,
          scope
            .close()
            .catch((error) => logOf(c).warn("The session store's client did not close", { error })),
        )
      }
    }
  }
  return sweeper ? upkeepMark.put(middleware, sweeper) : middleware
}
