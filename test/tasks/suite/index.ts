import { administering } from './admin.ts'
import { enqueueing } from './enqueueing.ts'
import { failing } from './failing.ts'
import { sharing } from './sharing.ts'
import { caseRunner } from './world.ts'

export const cases = { ...enqueueing, ...failing, ...sharing, ...administering }

/** Declares every case with a runner's `test`. `open` gives a driver on a scratch database. */
export function taskSuite(test, open) {
  const run = caseRunner(open)
  for (const [name, body] of Object.entries(cases)) test(name, () => run(body))
}
