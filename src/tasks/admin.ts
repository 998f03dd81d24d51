import type { Context } from 'hono'
import { defaultKeepMs } from './definition.ts'
import { originOf } from './origin.ts'
import type { TaskDatabase } from './table/models.ts'
import { dueAt, finishedFor } from './table/positions.ts'

type Tasks = TaskDatabase['SkepTask']

/** The admin types its query sets by the app's whole schema, which is not known here. */
const asTasks = (rows: unknown) => rows as Tasks

const counted = (count: number): string => (count === 1 ? '1 task' : `${count} tasks`)

/** The rows of one write share a position, and PostgreSQL reads all of those to find the first. */
const pageSize = 1000

/** Changes rows a page at a time, and gives how many were changed. */
async function changeByPage(
  rows: Tasks,
  change: (page: Tasks) => Promise<number>,
): Promise<number> {
  let count = 0
  let after: number | undefined = 0
  while (after !== undefined) {
    const rest: Tasks = rows.filter({ id__gt: after })
    const ids = await rest.orderBy('id').limit(pageSize).valuesFlat('id')
    if (ids.length > 0) count += await change(rows.filter({ id__in: ids }))
    after = ids[pageSize - 1]
  }
  return count
}

async function retry(chosen: unknown, c: Context): Promise<string> {
  const rows = asTasks(chosen).filter({ status__in: ['failed', 'cancelled'] })
  const now = new Date()
  let count = 0
  for (const name of await rows.orderBy('name').distinct().valuesFlat('name')) {
    count += await changeByPage(rows.filter({ name }), (page) =>
      page.update({ ...dueAt(name, now), status: 'waiting', attempts: 0, finishedAt: null }),
    )
    originOf(c.get('db'))?.enqueued(name, now)
  }
  return `${counted(count)} will run again. Only failed and cancelled tasks are retried.`
}

/** A run that has begun goes on, so it keeps its slot until its lease ends. */
async function cancel(chosen: unknown): Promise<string> {
  const rows = asTasks(chosen).filter({ status__in: ['waiting', 'running'] })
  const count = await changeByPage(rows, (page) =>
    page.update({ ...finishedFor(defaultKeepMs), status: 'cancelled', claim: null }),
  )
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
