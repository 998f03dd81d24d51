import { randomBytes, toBase64Url } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import type { Draft } from './draft.ts'
import { decodeValue, encodeValue } from './values.ts'

/** The default type of a session's data: any key, with a value that you check. */
export type SessionData = Record<string, unknown>

/** A message for the next page, such as `{ kind: 'success', message: 'Saved.' }`. */
export interface Flash {
  kind: string
  message: string
}

// Values and flash messages share a record under these prefixes. Each message has a name of its own, so that
// parallel requests keep each other's.
const valuePrefix = 'v:'
const flashPrefix = 'f:'

/** Keys are escaped as in JSON, because not every store takes a NUL or half a surrogate pair. */
const nameOf = (key: string): string => valuePrefix + JSON.stringify(String(key)).slice(1, -1)

/** One visitor's data. In a request, changes are saved before the response leaves; elsewhere, call `save`. */
export class Session<Data extends object = SessionData> {
  readonly #draft: Draft
  readonly #inRequest: boolean

  constructor(draft: Draft, inRequest: boolean) {
    this.#draft = draft
    this.#inRequest = inRequest
  }

  /** 256 random bits. With every store but the cookie store, whoever knows it holds the session. */
  get id(): string {
    return this.#draft.id
  }

  /** What a client sends to open the session, as of the last save. Undefined until it is stored. */
  get token(): string | undefined {
    return this.#draft.kept?.token
  }

  /** What the manager lists this session as. Undefined until it is stored, and with the cookie store. */
  get handle(): string | undefined {
    return this.#draft.kept?.handle
  }

  /** Whether nothing is stored for it: the client sent no live session, and none has been saved since. */
  get isNew(): boolean {
    return this.#draft.kept === undefined
  }

  /** When it ends unless it is used again, as of the last save. */
  get expiresAt(): Date | undefined {
    return this.#draft.kept && new Date(this.#draft.kept.record.expiresAt)
  }

  /** Whose session it is, by which the manager lists and revokes. Call `regenerate` when you set it. */
  get userId(): string | undefined {
    return this.#draft.userId
  }

  set userId(id: string | number | bigint | undefined) {
    const text = id === undefined ? id : String(id)
    if (text !== undefined && (id === null || !/^[^\p{Cc}\p{Cs}]{1,128}$/u.test(text))) {
      throw new SkepError(
        'SESSION_VALUE',
        "A session's userId must be 1 to 128 printable characters, or undefined.",
      )
    }
    this.#open().userId = text
  }

  /** A copy of a value. To change it, `set` it again. */
  get<Key extends keyof Data & string>(key: Key): Data[Key] | undefined {
    const text = this.#draft.read(nameOf(key))
    return text === undefined ? undefined : (decodeValue(text) as Data[Key])
  }

  /** Sets a value. One that cannot be stored, or does not fit, is refused here and changes nothing. */
  set<Key extends keyof Data & string>(key: Key, value: Exclude<Data[Key], undefined>): void {
    this.#write(nameOf(key), encodeValue(value, key), `"${key}"`)
  }

  /** Removes a value. */
  delete(key: keyof Data & string): void {
    this.#open().write(nameOf(key), undefined)
  }

  /** The keys that have a value. */
  keys(): (keyof Data & string)[] {
    return this.#named(valuePrefix).map((name) => JSON.parse(`"${name.slice(valuePrefix.length)}"`))
  }

  /** Removes every value, every flash message and the user, and keeps the id. */
  flush(): void {
    const draft = this.#open()
    for (const name of draft.names()) draft.write(name, undefined)
    draft.userId = undefined
  }

  /** Keeps a message until `takeFlashes` is called, usually by the next page. */
  flash(kind: string, message: string): void {
    const position = Math.max(-1, ...this.#named(flashPrefix).map(positionOf)) + 1
    const name = `${flashPrefix}${position}:${toBase64Url(randomBytes(6))}`
    this.#write(name, encodeValue([kind, message], 'flash'), 'this flash message')
  }

  /** The waiting flash messages, oldest first. They are removed. */
  takeFlashes(): Flash[] {
    // A page drawn after the save, such as an error page, leaves them for the next one.
    if (this.#draft.closed) return []
    return this.#named(flashPrefix)
      .sort((a, b) => positionOf(a) - positionOf(b))
      .map((name) => {
        const [kind, message] = JSON.parse(this.#draft.read(name) ?? '[]')
        this.#draft.write(name, undefined)
        return { kind, message }
      })
  }

  /** Gives the session a new id and keeps its data. The old id is dead by the time the response leaves. */
  async regenerate(): Promise<void> {
    this.#open().regenerate()
    // In a request it joins the one save, so that logging in writes the new record once. KV allows no more.
    if (!this.#inRequest) await this.#draft.save()
  }

  /** Ends the session now. What is set afterwards starts a new one. */
  async destroy(): Promise<void> {
    await this.#open().destroy()
  }

  /** Saves now. Rejects with `SESSION_ENDED` if the session was destroyed or regenerated elsewhere. */
  async save(): Promise<void> {
    await this.#open().save()
  }

  /** Saves, and starts the idle lifetime again with the same id. The absolute lifetime still holds. */
  async extend(): Promise<void> {
    await this.#open().save(!this.isNew)
  }

  #named(prefix: string): string[] {
    return this.#draft.names().filter((name) => name.startsWith(prefix))
  }

  #open(): Draft {
    if (!this.#draft.closed) return this.#draft
    const remedy =
      'Change it before returning, or open it again through c.var.sessionManager and save it.'
    throw new SkepError(
      'SESSION_CLOSED',
      `The response has left, so the session can no longer change. ${remedy}`,
    )
  }

  #write(name: string, text: string, what: string): void {
    const draft = this.#open()
    const bytes = draft.sizeWith(name, text)
    const { maxBytes } = draft.keeper
    if (bytes > maxBytes) {
      const message = `With ${what} the session would take ${bytes} bytes, and its store holds ${maxBytes}.`
      throw new SkepError(
        'SESSION_TOO_LARGE',
        `${message} Keep large data in the database, and its id here.`,
      )
    }
    draft.write(name, text, bytes)
  }
}

function positionOf(name: string): number {
  return Number.parseInt(name.slice(flashPrefix.length), 10)
}
