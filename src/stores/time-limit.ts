import { withTimeout } from '../base/timers.ts'

/** Settles as a store's answer does, or rejects when that takes more than `seconds`. */
export function answerWithin<Result>(seconds: number, answer: Promise<Result>): Promise<Result> {
  return withTimeout(answer, seconds * 1000, () => {
    throw new Error(`no answer in ${seconds} s`)
  })
}
