// Finding what is due. These are plain reads: a locking one would wait, on MySQL, for every
// transaction that has enqueued a task and not yet committed.

import type { TaskDatabase } from './models.ts'
import { endOfDue, startOf } from './positions.ts'

/**
 * Those of the names that have a task due. It steps through the index, and reads one row for each
 * name that has tasks at all.
 */
export async function dueNames(db: TaskDatabase, names: readonly string[]): Promise<string[]> {
  const now = new Date()
  const due: string[] = []
  let next = ''
  for (const name of names.toSorted()) {
    if (next < startOf(name)) {
      const [found] = await db.SkepTask.filter({ position__gt: startOf(name) })
        .orderBy('position')
        .limit(1)
        .valuesFlat('position')
      if (!found) break
      next = found
    }
    if (next < endOfDue(name, now)) due.push(name)
  }
  return due
}

/** The ids of the rows of a name that have been due longest. */
export function dueIds(db: TaskDatabase, name: string, limit: number): Promise<number[]> {
  return db.SkepTask.filter({
    position__gt: startOf(name),
    position__lt: endOfDue(name, new Date()),
  })
    .orderBy('position')
    .limit(limit)
    .valuesFlat('id')
}
