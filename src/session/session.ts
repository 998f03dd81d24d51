import { randomBytes, toBase64Url } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import { decodeValue, encodeValue } from '../stores/values.ts'
import type { SessionState } from './state.ts'

const holder = { name: 'session', code: 'SESSION_VALUE' }

/** The default type of a session's data: any key, with a value that you check. */
export type SessionData = Record<string, unknown>

/** A message for the next page, such as `{ kind: 'success', message: 'Saved.' }`. */
export interface Flash {
  kind: string
  message: string
}

// A record holds a value under `v:KEY`, and a flash message under `f:POSITION:RANDOM`. Each message
// has a name of its own, so that parallel requests keep each other's.
const valuePrefix = 'v:'
const flashPrefix = 'f:'

/** A key is escaped as in JSON, because not every store takes a NUL or half a surrogate pair. */
function nameOfKey(key: string): string {
  const quoted = JSON.stringify(String(key))
  return valuePrefix + quoted.slice(1, -1)
}

function keyOfName<Key extends string>(name: string): Key {
  return JSON.parse(`"${name.slice(valuePrefix.length)}"`)
}

function flashPosition(name: string): number {
  return Number.parseInt(name.slice(flashPrefix.length), 10)
}

function checkedUserId(id: string | number | bigint): string {
  const text = String(id)
  if (id !== null && /^[^\p{Cc}\p{Cs}]{1,128}$/u.test(text)) return text
  const message = "A session's userId must be 1 to 128 printable characters, or undefined."
  throw new SkepError('SESSION_VALUE', message)
}

/**
 * One visitor's data. In a request, changes are saved before the response leaves. Elsewhere, call
 * `save`.
 *
 * @example
 * const session = await c.var.session()
 * session.set('theme', 'dark')
 */
export class Session<Data extends object = SessionData> {
  readonly #state: SessionState
  readonly #inRequest: boolean

  constructor(state: SessionState, { inRequest = false } = {}) {
    this.#state = state
    this.#inRequest = inRequest
  }

  /**
   * 256 random bits. With every store but the cookie store, whoever knows it can open the session.
   */
  get id(): string {
    return this.#state.id
  }

  /** What a client sends to open the session, as of the last save. Undefined until it is stored. */
  get token(): string | undefined {
    return this.#state.saved?.token
  }

  /**
   * What the manager lists this session as. Undefined until it is stored, and with the cookie
   * store.
   */
  get handle(): string | undefined {
    return this.#state.saved?.handle
  }

  /**
   * Whether nothing is stored for it: the client sent no live session, and none has been saved
   * since.
   */
  get isNew(): boolean {
    return this.#state.saved === undefined
  }

  /** When it ends unless it is used again, as of the last save. */
  get expiresAt(): Date | undefined {
    const { saved } = this.#state
    return saved && new Date(saved.record.expiresAt)
  }

  /**
   * Whose session it is, by which the manager lists and revokes. Call `regenerate` when you set it.
   */
  get userId(): string | undefined {
    return this.#state.userId
  }

  set userId(id: string | number | bigint | undefined) {
    const userId = id === undefined ? undefined : checkedUserId(id)
    this.#writableState().userId = userId
  }

  /**
   * A copy of a value, or undefined. To change the value, `set` it again.
   *
   * @example
   * const cart = session.get('cart') ?? []
   */
  get<Key extends keyof Data & string>(key: Key): Data[Key] | undefined {
    const text = this.#state.read(nameOfKey(key))
    return text === undefined ? undefined : (decodeValue(text) as Data[Key])
  }

  /**
   * Sets a value. One that cannot be stored, or does not fit, is refused here and changes nothing.
   *
   * @example
   * session.set('cart', [...cart, productId])
   */
  set<Key extends keyof Data & string>(key: Key, value: Exclude<Data[Key], undefined>): void {
    this.#write(nameOfKey(key), encodeValue(value, key, holder), `"${key}"`)
  }

  /**
   * Removes a value.
   *
   * @example
   * session.delete('cart')
   */
  delete(key: keyof Data & string): void {
    this.#writableState().write(nameOfKey(key), undefined)
  }

  /** The keys that have a value. */
  keys(): (keyof Data & string)[] {
    return this.#namesWith(valuePrefix).map(keyOfName<keyof Data & string>)
  }

  /** Removes every value, every flash message and the user, and keeps the id. */
  flush(): void {
    const state = this.#writableState()
    for (const name of state.names()) state.write(name, undefined)
    state.userId = undefined
  }

  /**
   * Keeps a message until `takeFlashes` is called, usually by the next page.
   *
   * @example
   * session.flash('success', 'Your note is saved.')
   */
  flash(kind: string, message: string): void {
    const positions = this.#namesWith(flashPrefix).map(flashPosition)
    const position = Math.max(-1, ...positions) + 1
    const name = `${flashPrefix}${position}:${toBase64Url(randomBytes(6))}`
    this.#write(name, encodeValue([kind, message], 'flash', holder), 'this flash message')
  }

  /**
   * Removes the waiting flash messages and gives them, oldest first.
   *
   * @example
   * session.takeFlashes() // [{ kind: 'success', message: 'Your note is saved.' }]
   */
  takeFlashes(): Flash[] {
    // A page that is drawn after the save, such as an error page, leaves them for the next one.
    if (this.#state.closed) return []
    const names = this.#namesWith(flashPrefix).sort((a, b) => flashPosition(a) - flashPosition(b))
    const flashes: Flash[] = []
    for (const name of names) {
      const [kind, message] = JSON.parse(this.#state.read(name) as string)
      flashes.push({ kind, message })
      this.#state.write(name, undefined)
    }
    return flashes
  }

  /**
   * Gives the session a new id and keeps its data. The old id stops working before the response
   * leaves.
   *
   * @example
   * await session.regenerate()
   * session.userId = user.id
   */
  async regenerate(): Promise<void> {
    this.#writableState().regenerate()
    // In a request it waits for the final save, so that a login writes the new record only once.
    // KV would refuse a second write within a second.
    if (!this.#inRequest) await this.#state.save()
  }

  /**
   * Ends the session now. What is set afterwards starts a new one.
   *
   * @example
   * await session.destroy()
   * session.flash('info', 'You are logged out.')
   */
  async destroy(): Promise<void> {
    await this.#writableState().destroy()
  }

  /**
   * Saves now. Rejects with `SESSION_ENDED` if the session was destroyed or regenerated elsewhere.
   *
   * @example
   * await session.save()
   * return c.json({ token: session.token })
   */
  async save(): Promise<void> {
    await this.#writableState().save()
  }

  /**
   * Saves, and starts the idle lifetime again with the same id. The absolute lifetime still holds.
   */
  async extend(): Promise<void> {
    await this.#writableState().save({ force: !this.isNew })
  }

  #namesWith(prefix: string): string[] {
    return this.#state.names().filter((name) => name.startsWith(prefix))
  }

  #writableState(): SessionState {
    if (!this.#state.closed) return this.#state
    throw new SkepError(
      'SESSION_CLOSED',
      'The response has left, so the session can no longer change. Change it before returning, or open it again through c.var.sessionManager and save it.',
    )
  }

  #write(name: string, text: string, description: string): void {
    const state = this.#writableState()
    const bytes = state.sizeWith(name, text)
    const { maxBytes } = state.backend
    if (bytes > maxBytes) {
      throw new SkepError(
        'SESSION_TOO_LARGE',
        `With ${description} the session would take ${bytes} bytes, and its store holds ${maxBytes}. Keep large data in the database, and its id here.`,
      )
    }
    state.write(name, text, bytes)
  }
}
