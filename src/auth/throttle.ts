// The login throttle. Each attempt is a row in the app's database, so all instances count together.
//
// An attempt is stored as pending before its password is checked. Afterwards it is marked as
// failed, or removed. Only failed attempts lock anyone out. But a pending one may yet fail, so no
// more passwords are checked at once than failures are still allowed, and further attempts wait for
// a turn.

import { sha256, toHex } from '../base/bytes.ts'
import { HttpError } from '../base/errors.ts'
import { networkOf } from '../base/networks.ts'
import { sleep } from '../base/timers.ts'
import { type Database, f, or, type QuerySet } from '../orm/index.ts'
import { normalizeUsername } from './usernames.ts'

/** How many failed logins are allowed within `window` seconds. */
export interface ThrottleOptions {
  /** The default is 15 minutes. */
  window?: number
  /** For one account from one address. The default is 5. */
  perAccountAndAddress?: number
  /** For one account from anywhere. The default is 25. */
  perAccount?: number
  /** From one address, for any accounts. The default is 50. */
  perAddress?: number
}

/**
 * The models that `auth` needs. Spread them into your schema, so that migrations make their tables.
 *
 * @example
 * defineSchema({
 *   User: { id: f.id(), name: f.string(40).unique(), passwordHash: f.string().hidden() },
 *   ...authModels,
 * })
 */
export const authModels = {
  /**
   * A login that failed or is being checked. Names are hashed, since people type passwords there
   * too.
   */
  LoginAttempt: {
    id: f.id(),
    /** The digest of the name in any spelling, then the digest of the name as typed. */
    account: f.string(64).index(),
    /** The digest of the client's network, then `?` while the attempt is pending. */
    address: f.string(64).index(),
    at: f.datetime().index(),
  },
}

const pendingMark = '?'
/** An attempt that is pending for longer was cut off, and counts as failed. */
const pendingLimitMs = 60_000
/**
 * The pauses of an attempt that waits for a turn. Few, because Workers limits a request's queries.
 */
const pausesMs = [25, 50, 100, 200, 400, 600, 800, 1000, 1000, 1500, 1500]

/** Who is trying, as digests of 32 hexadecimal digits. */
interface Client {
  /** The same for every spelling and case of the name. */
  readonly name: string
  readonly exactName: string
  readonly network: string
  readonly hasAddress: boolean
}

/** Another attempt at the same name, or from the same network. */
interface OtherAttempt {
  readonly id: number
  readonly time: number
  readonly failed: boolean
  readonly sameName: boolean
  readonly sameNetwork: boolean
}

async function digest(text: string): Promise<string> {
  return toHex((await sha256(text)).subarray(0, 16))
}

async function identify(username: string, address: string | undefined): Promise<Client> {
  const caseless = normalizeUsername(username).toLowerCase().toUpperCase()
  const [name, exactName, network] = await Promise.all([
    digest(caseless),
    digest(username),
    digest(address === undefined ? '' : networkOf(address)),
  ])
  return { name, exactName, network, hasAddress: address !== undefined }
}

function throttled(message: string, seconds: number): HttpError {
  const headers = { 'retry-after': String(seconds) }
  return new HttpError(429, message, { code: 'LOGIN_THROTTLED', headers })
}

function lockedOut(untilTime: number): HttpError {
  const seconds = Math.max(1, Math.ceil((untilTime - Date.now()) / 1000))
  const minutes = Math.ceil(seconds / 60)
  const wait = minutes === 1 ? '1 minute' : `${minutes} minutes`
  return throttled(`There have been too many failed logins. Try again in ${wait}.`, seconds)
}

/** One try at a password. Call `start`, and then one of `succeed`, `fail` and `withdraw`. */
export class LoginAttempt {
  readonly #rows: QuerySet
  readonly #client: Client
  readonly #limits: Required<ThrottleOptions>
  /** The key of its row, while it has one. */
  #id: number | undefined

  private constructor(db: Database, client: Client, options: ThrottleOptions) {
    const { window = 900, perAccountAndAddress = 5, perAccount = 25, perAddress = 50 } = options
    this.#rows = db.model('LoginAttempt')
    this.#client = client
    this.#limits = { window, perAccountAndAddress, perAccount, perAddress }
  }

  /**
   * Resolves once the password may be checked. Throws 429 after too many failures, or too long a
   * wait.
   */
  static async start(
    db: Database,
    username: string,
    clientAddress: string | undefined,
    options: ThrottleOptions,
  ): Promise<LoginAttempt> {
    const attempt = new LoginAttempt(db, await identify(username, clientAddress), options)
    try {
      await attempt.#waitForTurn()
      return attempt
    } catch (error) {
      await attempt.withdraw()
      throw error
    }
  }

  /**
   * Resets the count for this address and this exact name only: "ANN" may be an account beside
   * "ann".
   */
  async succeed(): Promise<void> {
    const failures = { account: this.#account, address: this.#client.network }
    await this.#rows.filter(or({ id: this.#id }, failures)).delete()
  }

  /** Counts the attempt as a failure. */
  async fail(): Promise<void> {
    await this.#rows.filter({ id: this.#id }).update({ address: this.#client.network })
  }

  /**
   * Removes the attempt without counting it. It never rejects: a row that is left counts as failed
   * later.
   */
  async withdraw(): Promise<void> {
    const id = this.#id
    if (id === undefined) return
    this.#id = undefined
    await this.#rows
      .filter({ id })
      .delete()
      .catch(() => {})
  }

  get #account(): string {
    return this.#client.name + this.#client.exactName
  }

  get #windowStart(): Date {
    return new Date(Date.now() - this.#limits.window * 1000)
  }

  async #waitForTurn(): Promise<void> {
    await this.#insert()
    await this.#rows.filter({ at__lte: this.#windowStart }).delete()
    for (const pause of pausesMs) {
      if (await this.#takeTurn()) return
      await sleep(pause * (0.5 + Math.random()))
    }
    if (await this.#takeTurn()) return
    throw throttled('Too many logins are being checked at once. Try again in a moment.', 1)
  }

  /**
   * An attempt may go on only if there is room after its own row was stored. Of two that race,
   * at least one then sees the other, so together they cannot pass a limit.
   */
  async #takeTurn(): Promise<boolean> {
    const others = await this.#readOthers()
    const blocking = this.#blockers(others.filter((other) => other.failed))
    if (blocking.length > 0) {
      const latest = Math.max(...blocking.map((other) => other.time))
      throw lockedOut(latest + this.#limits.window * 1000)
    }

    const hasRoom = this.#blockers(others).length === 0
    const id = this.#id
    if (id === undefined) {
      if (!hasRoom) return false
      await this.#insert()
      return this.#takeTurn()
    }
    if (hasRoom) return true

    // If every waiting attempt withdrew, they could collide for ever. So the earliest ones stay.
    const ahead = others.filter((other) => other.failed || other.id < id)
    if (this.#blockers(ahead).length > 0) await this.withdraw()
    return false
  }

  async #insert(): Promise<void> {
    const address = this.#client.network + pendingMark
    const row = await this.#rows.insert({ account: this.#account, address, at: new Date() })
    this.#id = Number(row.id)
  }

  /** The newest first. */
  async #readOthers(): Promise<OtherAttempt[]> {
    const { name, network } = this.#client
    // "g" sorts after every hexadecimal digit, so this range is the accounts that start with
    // `name`.
    const atName = { account__gt: name, account__lt: `${name}g` }
    const fromNetwork = { address__in: [network, network + pendingMark] }
    const rows = await this.#rows
      .filter({ at__gt: this.#windowStart })
      .filter(or(atName, fromNetwork))
      .orderBy('-at')
      .limit(-1)
      .all()
    const attempts = rows.map((row): OtherAttempt => {
      const address = String(row.address)
      const time = Number(row.at)
      return {
        id: Number(row.id),
        time,
        failed: !address.endsWith(pendingMark) || Date.now() - time > pendingLimitMs,
        sameName: String(row.account).startsWith(name),
        sameNetwork: address.startsWith(network),
      }
    })
    return attempts.filter((attempt) => attempt.id !== this.#id)
  }

  /**
   * For each limit that these attempts reach, the attempt that must expire or end to get below it.
   */
  #blockers(attempts: readonly OtherAttempt[]): OtherAttempt[] {
    const { perAccountAndAddress, perAccount, perAddress } = this.#limits
    const atName = attempts.filter((other) => other.sameName)
    const atNameFromNetwork = atName.filter((other) => other.sameNetwork)
    const fromNetwork = this.#client.hasAddress ? attempts.filter((other) => other.sameNetwork) : []
    const blockers = [
      atNameFromNetwork[perAccountAndAddress - 1],
      atName[perAccount - 1],
      fromNetwork[perAddress - 1],
    ]
    return blockers.filter((blocker) => blocker !== undefined)
  }
}
