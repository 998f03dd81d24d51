import { HttpError } from '../../base/errors.ts'
import { withTimeout } from '../../base/timers.ts'
import { ignoreError } from './client-errors.ts'
import type { DriverTransaction } from './driver.ts'

/** Fails once `seconds` have passed. The call goes on, and `onTimeout` can clean up after it. */
export function within<Answer>(
  seconds: number,
  call: Promise<Answer>,
  onTimeout?: () => unknown,
): Promise<Answer> {
  return withTimeout(call, seconds * 1000, () => {
    onTimeout?.()
    const message = `The database gave no answer in ${seconds} s. A write may still be applied. The limit is the timeout option.`
    throw new HttpError(503, message, { code: 'DATABASE_TIMEOUT' })
  })
}

/** A transaction with a time limit on each call, its start included. */
export async function limited(
  seconds: number,
  beginning: Promise<DriverTransaction>,
): Promise<DriverTransaction> {
  const rollBackWhenBegun = () => beginning.then((late) => late.rollback()).catch(ignoreError)
  const transaction = await within(seconds, beginning, rollBackWhenBegun)
  const abandon = () => transaction.abandon?.()
  let isStuck = false
  const markStuck = () => {
    isStuck = true
  }
  return {
    execute: (statement) => within(seconds, transaction.execute(statement), markStuck),
    commit: () => within(seconds, transaction.commit(), abandon),
    async rollback() {
      const ended = within(seconds, transaction.rollback(), abandon).catch(ignoreError)
      // It may be queued behind the statement that hangs, and the caller has waited long enough.
      if (!isStuck) await ended
    },
  }
}
