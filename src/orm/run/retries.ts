// When statements that failed are sent again. This is never done inside a transaction.
import type { Statement } from '../sql/contract/statement.ts'
import { failureOf } from './client-errors.ts'

export function isRead({ kind }: Statement): boolean {
  return kind === 'read'
}

/** The most milliseconds before each new try of a read whose connection was lost. */
const readDelaysMs = [50, 400]

/** The same after a deadlock. They grow, so that many writers of one row soon take turns. */
const deadlockDelaysMs = [5, 10, 20, 40, 80, 160, 320, 500, 500, 500, 1000, 1000]

/** On MySQL, a statement such as ALTER or CALL can commit what came before it. */
function rollsBackWhole({ sql }: Statement): boolean {
  return /^(\s|\(|\/\*.*?\*\/)*(select|insert|update|delete|replace|with|set)\b/is.test(sql)
}

/** How long to wait before the next try, or undefined if there is to be none. */
export function retryDelayMs(
  error: unknown,
  statements: readonly Statement[],
  failures: number,
): number | undefined {
  const failure = failureOf(error)
  let most: number | undefined
  // A write whose answer was lost may have been applied, so only reads are repeated.
  if (failure === 'disconnected' && statements.every(isRead)) most = readDelaysMs[failures]
  if (failure === 'deadlock' && statements.every(rollsBackWhole)) most = deadlockDelaysMs[failures]
  // A random delay keeps those who failed together from coming back together.
  return most === undefined ? undefined : (most * (1 + Math.random())) / 2
}

/** The form of a statement that is least likely to deadlock. */
export function inLockOrder(statement: Statement): Statement {
  return statement['~variants']?.inLockOrder?.() ?? statement
}
