// Runs contenders side by side, in alternating rounds, and reports their medians against a target.
import assert from 'node:assert/strict'

/** What each contender measured, round by round. */
export type Samples = Record<string, number[]>

/** skep's figure over the best of `peers` must be at most `atMost`, or at least `atLeast`. */
export interface Target {
  peers: string[]
  atMost?: number
  atLeast?: number
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN

const figure = (value: number): string =>
  value.toLocaleString('en', { maximumSignificantDigits: 3 })

/** Prints a verdict. With --check a miss also fails the run. */
export function judge(what: string, holds: boolean): void {
  console.log(`  ${what}: ${holds ? 'met' : 'MISSED'}`)
  if (!holds && process.argv.includes('--check')) process.exitCode = 1
}

export function report(title: string, samples: Samples, target?: Target): void {
  console.log(`\n${title}`)
  // Round by round, since the machine's speed changes less within a round than between them.
  const ratioTo = (name: string): number =>
    median(samples.skep?.map((own, round) => own / Number(samples[name]?.[round])) ?? [])
  for (const [name, values] of Object.entries(samples)) {
    const spread =
      values.length > 1 ? `${figure(Math.min(...values))} to ${figure(Math.max(...values))}` : ''
    const ratio = name === 'skep' ? '' : `skep is ${ratioTo(name).toFixed(2)} of this`
    console.log(
      `  ${name.padEnd(16)}${figure(median(values)).padStart(9)}   ${spread.padEnd(20)}${ratio}`.trimEnd(),
    )
  }
  if (!target) return
  const { peers, atMost, atLeast = 0 } = target
  const ratio = (atMost ? Math.max : Math.min)(...peers.map(ratioTo))
  const bound = atMost ? `at most ${figure(atMost)}` : `at least ${atLeast}`
  judge(`target, ${bound} of ${peers.join(' and ')}`, atMost ? ratio <= atMost : ratio >= atLeast)
}

/** Takes each contender's measure once a round, starting each round with a different one. */
export async function alternate(
  rounds: number,
  measures: Record<string, () => number | Promise<number>>,
): Promise<Samples> {
  const entries = Object.entries(measures)
  const samples: Samples = Object.fromEntries(entries.map(([name]) => [name, []]))
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length
    for (const [name, measure] of [...entries.slice(first), ...entries.slice(0, first)]) {
      samples[name]?.push(await measure())
    }
  }
  return samples
}

/** Markup with its character references decoded, since engines spell them differently. */
export function decoded(html: unknown): string {
  const named: Record<string, string> = { quot: '"', apos: "'", amp: '&', lt: '&lt;', gt: '&gt;' }
  return String(html).replace(/&#(\d+);|&(\w+);/g, (whole, code, name) =>
    code ? String.fromCharCode(code) : (named[name] ?? whole),
  )
}

/**
 * One call of the work. It is given a number that is new each time, so that no result can be kept.
 */
type Call = (n: number) => unknown

/** Microseconds for a call of each contender, once their outputs are seen to agree. */
export async function timeCalls(
  contenders: Record<string, Call>,
  output: (result: unknown) => unknown = (result) => result,
): Promise<Samples> {
  for (const n of [1, 2, 77]) {
    const expected = await output(await contenders.skep?.(n))
    for (const [name, call] of Object.entries(contenders)) {
      assert.deepEqual(await output(await call(n)), expected, `${name} disagrees`)
    }
  }
  let n = 100
  const timed = (call: Call) => async (): Promise<number> => {
    const [started, first] = [performance.now(), n]
    while (performance.now() - started < 40) {
      for (let index = 0; index < 100; index++) {
        const result = call(n++)
        if (
          result instanceof Promise ||
          (typeof result === 'object' && result && 'then' in result)
        ) {
          await result
        }
      }
    }
    return ((performance.now() - started) * 1000) / (n - first)
  }
  const measures = Object.fromEntries(
    Object.entries(contenders).map(([name, call]) => [name, timed(call)]),
  )
  // Many short rounds, so that a machine whose speed drifts slows every contender alike.
  await alternate(10, measures)
  return alternate(75, measures)
}
