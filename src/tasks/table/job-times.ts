import type { TaskDatabase } from './models.ts'

const minuteMs = 60_000

/** Tells exactly one of all who ask that it is to run a job for the minute of `time`. */
export async function claimJobTime(db: TaskDatabase, name: string, time: number): Promise<boolean> {
  const dueAt = new Date(time - (time % minuteMs))
  await db.SkepJob.upsertMany([{ name, dueAt: new Date(0) }], { update: [] })
  const moved = await db.SkepJob.filter({ name, dueAt__lt: dueAt }).update({ dueAt })
  return moved === 1
}
