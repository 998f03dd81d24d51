import type { Context } from 'hono'
import { defaultKeepMs } from './definition.ts'
import { originOf } from './origin.ts'
import type { TaskDatabase } from './table/models.ts'
import { dueAt, finishedFor } from './table/positions.ts'

/** The admin types its query sets by the app's whole schema, which is not known here. */
const asTasks = (rows: unknown) => rows as TaskDatabase['SkepTask']

const counted = (count: number): string => (count === 1 ? '1 task' : `${count} tasks`)

async function retry(chosen: unknown, c: Context): Promise<string> {
  const rows = asTasks(chosen).filter({ status__in: ['failed', 'cancelled'] })
  const now = new Date()
  let count = 0
  for (const name of await rows.orderBy('name').distinct().valuesFlat('name')) {
    count += await rows.filter({ name }).update({
      ...dueAt(name, now),
      status: 'waiting',
      attempts: 0,
      finishedAt: null,
    })
    originOf(c.get('db'))?.enqueued(name, now)
  }
  return `${counted(count)} will run again. Only failed and cancelled tasks are retried.`
}

/** A run that has begun goes on, so it keeps its slot until its lease ends. */
async function cancel(chosen: unknown): Promise<string> {
  const count = await asTasks(chosen)
    .filter({ status__in: ['waiting', 'running'] })
    .update({ ...finishedFor(defaultKeepMs), status: 'cancelled', claim: null })
  return `${counted(count)} cancelled. Only waiting and running tasks can be cancelled.`
}

/**
 * The admin's options for tasks: a list, with the actions `retry` and `cancel`.
 *
 * @example
 * admin(app, schema, { authorize, models: { Post: {}, SkepTask: taskAdmin } })
 */
export const taskAdmin = {
  plural: 'Tasks',
  columns: ['name', 'status', 'attempts', 'createdAt', 'finishedAt', 'error'],
  search: ['name', 'id', 'key', 'enqueuedBy'],
  filters: ['status', 'name', 'createdAt'],
  editable: false,
  actions: { retry, cancel },
} as const
