// Anyone may call the route, so a request never causes work of its own. The checks run in rounds,
// with a pause between them, and every request gets the report of the current round.

import type { Context } from 'hono'
import { keepAlive } from '../base/background.ts'
import { sleep, withTimeout } from '../base/timers.ts'
import { logOf } from '../log/context.ts'
import type { Probe } from './checks.ts'

export interface NamedProbe {
  readonly name: string
  readonly probe: Probe
  readonly required: boolean
}

export interface Report {
  readonly ok: boolean
  readonly checks: Readonly<Record<string, { status: 'ok' | 'failing'; ms: number }>>
}

/** Plain data, since Workers lets no request wait on a promise of another. */
interface Round {
  readonly startedAt: number
  endedAt: number | undefined
  report: Report | undefined
}

const pollMs = 20
/** How long past the time limit a round may take to report. Then its request has been dropped. */
const graceMs = 250

async function passes(c: Context, { name, probe }: NamedProbe, timeoutMs: number) {
  const controller = new AbortController()
  const timeOut = (): never => {
    controller.abort(new Error(`no answer in ${timeoutMs / 1000} s`))
    throw controller.signal.reason
  }
  try {
    const answer = await withTimeout(
      Promise.resolve(probe(c, controller.signal)),
      timeoutMs,
      timeOut,
    )
    if (answer === false) throw new Error('the check gave false')
    return true
  } catch (error) {
    logOf(c).error('A health check failed', { check: name, error })
    return false
  }
}

export class Monitor {
  readonly #probes: readonly NamedProbe[]
  readonly #timeoutMs: number
  readonly #everyMs: number
  #round: Round | undefined

  constructor(probes: readonly NamedProbe[], timeoutMs: number, everyMs: number) {
    this.#probes = probes
    this.#timeoutMs = timeoutMs
    this.#everyMs = everyMs
  }

  report(c: Context): Promise<Report> {
    if (this.#round && this.#isCurrent(this.#round)) return this.#waitFor(this.#round)
    this.#round = { startedAt: Date.now(), endedAt: undefined, report: undefined }
    const report = this.#run(c, this.#round)
    // Others wait for this round, so it must go on if this client hangs up.
    keepAlive(c, report)
    return report
  }

  #deadlineOf({ startedAt }: Round): number {
    return startedAt + this.#timeoutMs + graceMs
  }

  #isCurrent(round: Round): boolean {
    const now = Date.now()
    const endedAt = round.endedAt ?? this.#deadlineOf(round)
    // A clock that is set back must not keep an old report alive.
    return now >= round.startedAt && now < endedAt + this.#everyMs
  }

  async #run(c: Context, round: Round): Promise<Report> {
    const results = await Promise.all(
      this.#probes.map(async (named) => {
        const passed = await passes(c, named, this.#timeoutMs)
        return { ...named, passed, ms: Date.now() - round.startedAt }
      }),
    )
    round.endedAt = Date.now()
    round.report = {
      ok: results.every(({ passed, required }) => passed || !required),
      checks: Object.fromEntries(
        results.map(({ name, passed, ms }) => [name, { status: passed ? 'ok' : 'failing', ms }]),
      ),
    }
    return round.report
  }

  async #waitFor(round: Round): Promise<Report> {
    while (!round.report && Date.now() < this.#deadlineOf(round)) await sleep(pollMs)
    return round.report ?? { ok: false, checks: {} }
  }
}
