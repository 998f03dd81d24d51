// A claim gives due rows a token, and moves their time to the end of a lease. If their worker dies
// they are simply due again then, so nothing has to look for lost tasks.

import { add, UniqueViolationError } from '../../orm/index.ts'
import type { Definition } from '../definition.ts'
import { dueIds } from './due.ts'
import type { TaskDatabase } from './models.ts'
import { dueAt } from './positions.ts'

/** A worker's hold on some rows of one task. */
export interface Lease {
  readonly definition: Definition
  readonly token: string
  readonly endsAt: number
}

/** A row that a worker holds. */
export interface ClaimedTask {
  readonly lease: Lease
  readonly id: number
  readonly version: number
  readonly input: string | null
  /** This run included. */
  readonly attempts: number
  readonly enqueuedBy: string | null
}

export interface Claim {
  readonly claimed: ClaimedTask[]
  /** Whether another claim might find more at once. */
  readonly more: boolean
}

/**
 * How many times more rows than it wants a worker looks at, try by try, while others take all that
 * it had chosen. The last leaves some over for each of many workers.
 */
const widths = [1, 1, 8]

function newLease(definition: Definition): Lease {
  const endsAt = Date.now() + definition.timeoutMs + definition.marginMs
  return { definition, token: crypto.randomUUID(), endsAt }
}

function claimedFields({ definition, token, endsAt }: Lease, slot: string | null) {
  return {
    ...dueAt(definition.name, new Date(endsAt)),
    status: 'running',
    attempts: add(1),
    claim: token,
    slot,
  } as const
}

/** Those of the rows that nobody has claimed, finished or cancelled since they were read. */
function stillDue(db: TaskDatabase, ids: number[]) {
  return db.SkepTask.filter({
    id__in: ids,
    status__in: ['waiting', 'running'],
    runAt__lte: new Date(),
  })
}

async function readClaimed(db: TaskDatabase, lease: Lease, ids: number[]): Promise<ClaimedTask[]> {
  const rows = await db.SkepTask.filter({ id__in: ids, claim: lease.token })
    .limit(ids.length)
    .values('id', 'version', 'input', 'attempts', 'enqueuedBy')
  return rows.map((row) => ({ lease, ...row }))
}

async function claimAny(db: TaskDatabase, definition: Definition, most: number): Promise<Claim> {
  for (const width of widths) {
    const ids = await dueIds(db, definition.name, most * width)
    if (ids.length === 0) break
    const lease = newLease(definition)
    const due = stillDue(db, ids)
    const chosen = ids.length > most ? due.orderBy('id').limit(most) : due
    if ((await chosen.update(claimedFields(lease, null))) > 0) {
      return { claimed: await readClaimed(db, lease, ids), more: ids.length >= most }
    }
  }
  return { claimed: [], more: false }
}

/** The slots of a task that no run holds. Those whose lease has ended are taken back first. */
async function freeSlots(db: TaskDatabase, name: string, limit: number): Promise<string[]> {
  const slots = Array.from({ length: limit }, (_, index) => `${name} ${index}`)
  const holders = await db.SkepTask.filter({ slot__in: slots }).values('id', 'slot', 'runAt')
  const now = new Date()
  const expired = holders.filter(({ runAt }) => runAt <= now).map(({ id }) => id)
  if (expired.length > 0) {
    await db.SkepTask.filter({ id__in: expired, runAt__lte: now }).update({ slot: null })
  }
  const held = holders.filter(({ runAt }) => runAt > now).map(({ slot }) => slot)
  return slots.filter((slot) => !held.includes(slot))
}

/** A slot is unique, so the database itself keeps racing workers within the limit. */
async function claimSlots(
  db: TaskDatabase,
  definition: Definition,
  most: number,
  limit: number,
): Promise<Claim> {
  const slots = (await freeSlots(db, definition.name, limit)).slice(0, most)
  const ids = slots.length > 0 ? await dueIds(db, definition.name, slots.length) : []
  if (ids.length === 0) return { claimed: [], more: false }
  const lease = newLease(definition)
  async function take(slot: string, index: number): Promise<void> {
    try {
      await stillDue(db, ids.slice(index, index + 1)).update(claimedFields(lease, slot))
    } catch (error) {
      if (!(error instanceof UniqueViolationError)) throw error
    }
  }
  await Promise.all(slots.slice(0, ids.length).map(take))
  const claimed = await readClaimed(db, lease, ids)
  return { claimed, more: claimed.length === most }
}

/** Claims up to `most` due tasks of one name. */
export function claim(db: TaskDatabase, definition: Definition, most: number): Promise<Claim> {
  const { concurrency } = definition
  if (concurrency === undefined) return claimAny(db, definition, most)
  return claimSlots(db, definition, most, concurrency)
}
