// What a worker writes after a run. Each write names the claim's token, so a worker whose task has
// been taken over or cancelled changes nothing. Each tells how many rows were still its own.

import { codeOf, messageOf } from '../../base/errors.ts'
import { withoutCredentials } from '../../base/secrets.ts'
import { subtract } from '../../orm/index.ts'
import type { ClaimedTask, Lease } from './claim.ts'
import type { TaskDatabase } from './models.ts'
import { dueAt, finishedFor } from './positions.ts'

const maxErrorLength = 4000
const released = { claim: null, slot: null }

function held(db: TaskDatabase, { token }: Lease, ids: number[]) {
  return db.SkepTask.filter({ id__in: ids, claim: token })
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return messageOf(error)
  const code = codeOf(error)
  const title = `${typeof code === 'string' ? code : error.name}: ${error.message}`
  const frames = error.stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? []
  return [title, ...frames].join('\n')
}

/** Anything that was thrown, as text that every database stores. */
function errorText(error: unknown): string {
  let text: string
  try {
    text = describe(error)
  } catch {
    text = 'A value that cannot be written as text was thrown.'
  }
  return withoutCredentials(text)
    .slice(0, maxErrorLength)
    .replace(/[\0\p{Surrogate}]/gu, '\ufffd')
}

export function markDone(db: TaskDatabase, lease: Lease, ids: number[]): Promise<number> {
  const { keepMs } = lease.definition
  const rows = held(db, lease, ids)
  if (keepMs === 0) return rows.delete()
  return rows.update({ ...released, ...finishedFor(keepMs), status: 'done' })
}

export function markForRetry(
  db: TaskDatabase,
  { lease, id }: ClaimedTask,
  error: unknown,
  runAt: Date,
): Promise<number> {
  return held(db, lease, [id]).update({
    ...released,
    ...dueAt(lease.definition.name, runAt),
    status: 'waiting',
    error: errorText(error),
  })
}

/** `attempts` leaves out a claim that only found the attempts used up. */
export function markFailed(
  db: TaskDatabase,
  { lease, id }: ClaimedTask,
  error: unknown,
  attempts: number,
  input?: string,
): Promise<number> {
  return held(db, lease, [id]).update({
    ...released,
    ...(input !== undefined && { input }),
    status: 'failed',
    attempts,
    error: errorText(error),
    finishedAt: new Date(),
    position: null,
  })
}

/** Lets a running task leave a note for its later attempts. */
export function replaceInput(
  db: TaskDatabase,
  { lease, id }: ClaimedTask,
  input: string,
): Promise<number> {
  return held(db, lease, [id]).update({ input })
}

/** Makes a task due at once, as if this claim had not been made. */
export function handBack(db: TaskDatabase, { lease, id }: ClaimedTask): Promise<number> {
  return held(db, lease, [id]).update({
    ...released,
    ...dueAt(lease.definition.name, new Date()),
    status: 'waiting',
    attempts: subtract(1),
  })
}
