import type { Context } from 'hono'
import { ignoreError, isOutage } from './client-errors.ts'
import type { Driver } from './driver.ts'
import { within } from './time-limit.ts'

/** A client that was made on demand, and the number of calls that are using it. */
interface Lease {
  readonly client: Promise<unknown>
  users: number
  /** Whether its last user goes on without waiting for it to close. */
  closesInBackground: boolean
  onClosed?(): void
}

/**
 * Opens and closes a driver's clients. While it is `held` for a request, it opens one on first use
 * and keeps it. Otherwise each call gets a new client, so none is ever shared between requests.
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
      client: this.#openInTime(),
      users: 0,
      closesInBackground: false,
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
      if (broken) lease.closesInBackground = true
      throw error
    } finally {
      lease.users--
      if (lease.users === 0 && this.#lease !== lease) {
        const closing = this.#close(lease)
        if (!lease.closesInBackground) await closing
      }
    }
  }

  async #openInTime(): Promise<unknown> {
    const driver = this.#driver
    const opening = Promise.resolve(driver.open(this.request))
    const closeWhenOpen = () => opening.then((client) => driver.close?.(client)).catch(ignoreError)
    return within(this.#seconds, opening, closeWhenOpen)
  }

  /** The work is done by now, so a failure to close must not look like its failure. */
  async #close(lease: Lease): Promise<void> {
    const closing = lease.client.then((client) => this.#driver.close?.(client), ignoreError)
    await within(this.#seconds, closing).catch(this.#report)
    lease.onClosed?.()
  }

  /** Ends the request. An open client is closed after its work, and the promise waits for that. */
  release(): Promise<void> | undefined {
    const lease = this.#lease
    this.held = false
    this.#lease = undefined
    if (!lease?.users) return lease && this.#close(lease)
    lease.closesInBackground = true
    return new Promise((resolve) => {
      lease.onClosed = resolve
    })
  }
}
