import { HttpError } from '../../base/errors.ts'
import type { DriverTransaction } from '../driver.ts'

/** Fails once `seconds` have passed. The work cannot be called back, so what it gives after that goes to `late`. */
export function within<Answer>(
  seconds: number,
  work: Promise<Answer>,
  late?: (answer: Answer) => unknown,
) {
  return new Promise<Answer>((resolve, reject) => {
    const timer = setTimeout(() => {
      const message = `The database gave no answer in ${seconds} s. A write may still be applied. The limit is the timeout option.`
      reject(new HttpError(503, message, { code: 'DATABASE_TIMEOUT' }))
      work.then(late).catch(Boolean)
    }, seconds * 1000)
    const stop = () => clearTimeout(timer)
    work.then(stop, stop)
    work.then(resolve, reject)
  })
}

/** A transaction with a time limit on each call, its start included. */
export async function limited(
  seconds: number,
  beginning: Promise<DriverTransaction>,
): Promise<DriverTransaction> {
  const transaction = await within(seconds, beginning, (late) => late.rollback())
  let stuck = false
  return {
    execute: (statement) =>
      within(seconds, transaction.execute(statement)).catch((error) => {
        stuck ||= error?.code === 'DATABASE_TIMEOUT'
        throw error
      }),
    commit: () => within(seconds, transaction.commit()),
    async rollback() {
      const ended = within(seconds, transaction.rollback()).catch(Boolean)
      // It may be queued behind the statement that hangs, and the caller has waited long enough.
      if (!stuck) await ended
    },
  }
}
