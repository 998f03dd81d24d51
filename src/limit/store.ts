/** What a counter store promises. The conformance checks test each promise that is made. */
export interface CounterGuarantees {
  /** `add` happens as one step. A limiter refuses a store without it. */
  readonly atomic: boolean
  /** Two stores on the same backend, as in two processes, count together. */
  readonly shared: boolean
}

/** An amount to add to a counter. All are whole numbers, and times are milliseconds since 1970. */
export interface Increment {
  /** From 1 to `max`. */
  readonly amount: number
  /** The most that the counter may reach. */
  readonly max: number
  /** A counter that expires at this time or before counts as missing. */
  readonly now: number
  /** The expiry of a new counter. One that exists keeps its own. */
  readonly expiresAt: number
}

/** A counter after an `add`. */
export interface Count {
  /** False if the amount did not fit, and the counter is as it was. */
  readonly added: boolean
  readonly used: number
  readonly expiresAt: number
}

/**
 * A place to keep counters by key, which is 64 hexadecimal digits. A method that cannot do its work
 * must reject.
 */
export interface CounterStore {
  readonly name: string
  readonly guarantees: CounterGuarantees
  /** Adds the amount if it fits, and starts a missing counter at that amount. */
  add(key: string, increment: Increment): Promise<Count>
  delete(key: string): Promise<void>
  /**
   * Removes expired counters and tells how many. A backend that expires them itself leaves it out.
   */
  sweep?(): Promise<number>
}
