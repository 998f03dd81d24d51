// A cascade stops at a depth of 10 on D1 and 15 on MySQL. A delete that fails for that reason has
// changed nothing, and is run again as the series of shallow deletes that it offers as a variant.
import type { Result, Statement, Steps } from '../sql/contract/statement.ts'
import { failureOf } from './client-errors.ts'
import type { DriverTransaction } from './driver.ts'

export function needsSteps(error: unknown, statements: readonly Statement[]): boolean {
  const hasSteps = statements.some((statement) => statement['~variants']?.inSteps)
  return hasSteps && failureOf(error) === 'cascadeTooDeep'
}

const resultOf = ({ changes }: Steps): Result => ({ rows: [], columns: [], changes })

/** Runs a statement in a transaction, which stays usable after this one kind of failure. */
export async function executeAnyDepth(
  transaction: DriverTransaction,
  statement: Statement,
): Promise<Result> {
  const { inSteps, onlyInSteps } = statement['~variants'] ?? {}
  if (!inSteps) return transaction.execute(statement)
  try {
    if (!onlyInSteps) return await transaction.execute(statement)
  } catch (error) {
    if (failureOf(error) !== 'cascadeTooDeep') throw error
  }
  const steps = await inSteps((read) => transaction.execute(read), true)
  for (const step of steps.statements) await transaction.execute(step)
  return resultOf(steps)
}

/** The same without a transaction: the rows are read first, and then all goes in one batch. */
export async function batchInSteps(
  statements: readonly Statement[],
  read: (statement: Statement) => Promise<Result>,
  batch: (statements: readonly Statement[]) => Promise<Result[]>,
): Promise<Result[]> {
  const replacements: (Steps | undefined)[] = []
  for (const statement of statements) {
    replacements.push(await statement['~variants']?.inSteps?.(read, false))
  }
  const results = await batch(
    statements.flatMap((statement, index) => replacements[index]?.statements ?? statement),
  )
  return replacements.flatMap((steps) => {
    const own = results.splice(0, steps?.statements.length ?? 1)
    return steps ? resultOf(steps) : own
  })
}
