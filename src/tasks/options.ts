import { type Duration, OptionChecker } from '../stores/options.ts'

export const check: OptionChecker = /* @__PURE__ */ new OptionChecker({ code: 'TASK_OPTION' })

/** A delay, a backoff or a time to keep a row, in milliseconds. */
export function checkedWait(name: string, duration: Duration): number {
  return check.milliseconds(name, duration, { leastMs: 0, mostDays: 3660 })
}
