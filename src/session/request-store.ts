import type { Scope } from '../stores/scope.ts'
import type { SessionStore } from './store.ts'

/** One request's use of a store that opens a client for each request. */
export class RequestStore {
  readonly #shared: SessionStore
  #scope: Scope<SessionStore> | undefined
  #closed = false

  constructor(shared: SessionStore) {
    this.#shared = shared
  }

  /**
   * After `close`, as in background work, this is the shared store, which opens a client for each
   * call.
   */
  current(): SessionStore {
    if (this.#closed) return this.#shared
    this.#scope ??= this.#shared.forRequest?.()
    return this.#scope?.store ?? this.#shared
  }

  /** Closes the request's client, if it opened one. */
  close(): Promise<unknown> | undefined {
    this.#closed = true
    return this.#scope?.close()
  }
}
