// Builds the index for rows that the ORM did not write with it: older ones, and those of raw SQL.
import { modelNamed, sessionOf } from '../api/connect.ts'
import { refuse } from '../errors.ts'
import { allRows, countRows } from '../operations/results.ts'
import { type Query, queryOf } from '../resolve/query.ts'
import type { Driver } from '../run/driver.ts'
import { joinWork, type Runner, withScope } from '../run/work.ts'
import { indexingStatements, lastDone, movingCheckpoint } from './build-step.ts'
import { tableOf } from './searched.ts'
import type { IndexTable } from './table.ts'

/** How far the build of one model's index has come. */
export interface SearchProgress {
  readonly model: string
  /** The rows that are done, with those of earlier calls that this one went on from. */
  readonly done: number
  /** The rows that the model had when this call came to it. */
  readonly total: number
}

/** Options of `buildSearchIndex`. */
export interface BuildSearchOptions {
  /** The rows in one step, which is one read and one atomic write: 200 unless set. */
  readonly stepSize?: number
  /** Stops after this many steps. The next call goes on from there. */
  readonly maxSteps?: number
  /** Starts at the first row, even if an earlier build was not finished. */
  readonly restart?: boolean
  /** Is called after each step. */
  readonly onProgress?: (progress: SearchProgress) => void
}

function checkCount(name: string, value: number | undefined): void {
  if (value === undefined || (Number.isSafeInteger(value) && value > 0)) return
  refuse(`The option ${name} is a whole number from 1.`, 'OPTION_INVALID')
}

/** The documents on one side of a key, or all of them. */
function documents({ owner }: IndexTable, lookup?: 'gt' | 'lte', key?: unknown): Query {
  const where = key === undefined ? [] : [{ [`${owner.key}__${lookup}`]: key }]
  return { ...queryOf(owner), where }
}

/** Indexes the rows after a key. It gives them, and whether they were the last. */
async function step(runner: Runner, table: IndexTable, after: unknown, size: number) {
  const { owner, weights } = table
  const fields = [owner.key, ...Array.from(weights.keys(), ({ name }) => name)]
  // One more row tells whether this step is the last.
  const next = { ...documents(table, 'gt', after), fields, order: [owner.key], limit: size + 1 }
  const found = await runner.run(allRows(runner, next))
  const rows = found.slice(0, size)
  const lastKey = found.length > size ? rows.at(-1)?.[owner.key] : undefined
  const statements = [
    ...indexingStatements(runner, table, rows),
    ...movingCheckpoint(runner, table, lastKey),
  ]
  await runner.run({ statements, finish: () => undefined })
  return { count: rows.length, lastKey }
}

/**
 * Makes a model's search index true for all of its rows, whatever the scope. It works in steps, and
 * the app may write meanwhile. A build that was stopped goes on where it was. The answer tells
 * whether it came to the end.
 *
 * @example
 * await buildSearchIndex(db, 'Post', { onProgress: ({ done, total }) => console.log(done, total) })
 */
export async function buildSearchIndex(
  db: { readonly driver: Driver },
  model: string,
  options: BuildSearchOptions = {},
): Promise<SearchProgress & { readonly finished: boolean }> {
  const { stepSize = 200, maxSteps, restart, onProgress } = options
  checkCount('stepSize', stepSize)
  checkCount('maxSteps', maxSteps)
  const session = sessionOf(db)
  const runner = withScope(session, undefined)
  const table = tableOf(modelNamed(session.catalog, model))
  let after = restart ? undefined : await lastDone(runner, table)
  const counts = [countRows(runner, documents(table))]
  if (after !== undefined) counts.push(countRows(runner, documents(table, 'lte', after)))
  const [total = 0, doneBefore = 0] = await runner.run(joinWork(counts))

  let progress = { model: table.owner.name, done: doneBefore, total }
  for (let steps = 0; steps !== maxSteps; steps++) {
    const { count, lastKey } = await step(runner, table, after, stepSize)
    progress = { ...progress, done: progress.done + count }
    onProgress?.(progress)
    if (lastKey === undefined) return { ...progress, finished: true }
    after = lastKey
  }
  return { ...progress, finished: false }
}
