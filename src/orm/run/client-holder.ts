import type { Context } from 'hono'
import type { Driver } from '../driver.ts'
import { isOutage } from './client-errors.ts'
import { within } from './time-limit.ts'

/** A client, and how many have yet to let go of it. */
interface Lease {
  readonly client: Promise<unknown>
  users: number
  /** Is told when it has been closed. Its last user then does not wait for that. */
  closed?(): void
}

/**
 * Opens and closes a driver's clients. While it is held for a request, it opens one on first use and keeps it.
 * Otherwise a client that is made on demand serves a single call, so nothing is ever shared between requests.
 */
export class ClientHolder {
  readonly #driver: Driver
  readonly #seconds: number
  readonly #report: (error: unknown) => void
  readonly request: Context | undefined
  held: boolean
  #lease: Lease | undefined

  constructor(
    driver: Driver,
    seconds: number,
    report: (error: unknown) => void,
    held: boolean,
    request?: Context,
  ) {
    this.#driver = driver
    this.#seconds = seconds
    this.#report = report
    this.held = held
    this.request = request
  }

  async use<Answer>(work: (client: unknown) => Promise<Answer>): Promise<Answer> {
    const driver = this.#driver
    if (!driver.close) {
      const client = driver.open(this.request)
      return work(client instanceof Promise ? await within(this.#seconds, client) : client)
    }
    const lease = this.#lease ?? {
      client: within(this.#seconds, this.#open(), driver.close),
      users: 0,
    }
    if (this.held) this.#lease = lease
    lease.users++
    let opened = false
    try {
      const client = await lease.client
      opened = true
      return await work(client)
    } catch (error) {
      // The next call gets a new client, since this one's socket may be dead or busy.
      const broken = !opened || isOutage(error)
      if (broken && this.#lease === lease) this.#lease = undefined
      if (broken) lease.closed ??= Boolean
      throw error
    } finally {
      if (!--lease.users && this.#lease !== lease) {
        const closing = this.#close(lease)
        if (!lease.closed) await closing
      }
    }
  }

  async #open(): Promise<unknown> {
    return this.#driver.open(this.request)
  }

  /** The work is done by now, so a failure to close must not look like its failure. */
  async #close(lease: Lease): Promise<void> {
    const closing = lease.client.then((client) => this.#driver.close?.(client), Boolean)
    await within(this.#seconds, closing).catch(this.#report)
    lease.closed?.()
  }

  /** Ends the request. If a client is open, it gives a promise that it is closed once its work is done. */
  release(): Promise<void> | undefined {
    const lease = this.#lease
    this.held = false
    this.#lease = undefined
    if (!lease?.users) return lease && this.#close(lease)
    return new Promise((resolve) => {
      lease.closed = resolve
    })
  }
}
