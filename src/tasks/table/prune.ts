import { dueIds } from './due.ts'
import type { TaskDatabase } from './models.ts'
import { finished } from './positions.ts'

const batchSize = 1000

/** Deletes a batch of the finished tasks whose time is up. Tells whether there may be more. */
export async function pruneBatch(db: TaskDatabase): Promise<boolean> {
  const ids = await dueIds(db, finished, batchSize)
  if (ids.length === 0) return false
  // One that was retried since the read stays.
  const deleted = await db.SkepTask.filter({
    id__in: ids,
    status__in: ['done', 'cancelled'],
  }).delete()
  return deleted === batchSize
}
