const nanosecondsPerMillisecond = 1_000_000n

/**
 * Go's `time.Duration`, which `Sub` gives. It prints as `1h30m0s`, and compares as its nanoseconds.
 */
export class Duration {
  readonly #milliseconds: number

  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds
  }

  Hours(): number {
    return this.#milliseconds / 3_600_000
  }

  Minutes(): number {
    return this.#milliseconds / 60_000
  }

  Seconds(): number {
    return this.#milliseconds / 1000
  }

  Milliseconds(): number {
    return this.#milliseconds
  }

  Nanoseconds(): bigint {
    return BigInt(this.#milliseconds) * nanosecondsPerMillisecond
  }

  Abs(): Duration {
    return new Duration(Math.abs(this.#milliseconds))
  }

  String(): string {
    return this.toString()
  }

  toJSON(): number {
    return Number(this.Nanoseconds())
  }

  toString(): string {
    const sign = this.#milliseconds < 0 ? '-' : ''
    const length = Math.abs(this.#milliseconds)
    if (length === 0) return '0s'
    if (length < 1000) return `${sign}${length}ms`
    const hours = Math.floor(length / 3_600_000)
    const minutes = Math.floor(length / 60_000) % 60
    const seconds = (length % 60_000) / 1000
    if (hours > 0) return `${sign}${hours}h${minutes}m${seconds}s`
    return minutes > 0 ? `${sign}${minutes}m${seconds}s` : `${sign}${seconds}s`
  }
}
