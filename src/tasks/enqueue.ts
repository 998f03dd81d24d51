import { sessionOf } from '../orm/internal.ts'
import type { Duration } from '../stores/options.ts'
import type { Definition } from './definition.ts'
import { writeInput } from './input.ts'
import { check, checkedWait } from './options.ts'
import { originOf } from './origin.ts'
import { formatVersion, type TaskDatabase, withTaskModels } from './table/models.ts'
import { dueAt } from './table/positions.ts'

/** When a task runs, and what makes it a duplicate. */
export interface EnqueueOptions {
  /** How long it waits: seconds, or text such as `'5m'`. */
  readonly delay?: Duration
  /** The time at which it is due. */
  readonly at?: Date
  /** While a task of this name and key is stored, enqueueing gives that one and adds none. */
  readonly key?: string
}

const maxKeyLength = 200

function runAtOf({ delay, at }: EnqueueOptions, now: Date): Date {
  if (at === undefined) return new Date(now.getTime() + checkedWait('delay', delay ?? 0))
  if (delay !== undefined) check.fail('enqueue takes delay or at, but not both.')
  const isStorable = at instanceof Date && at.getUTCFullYear() >= 1 && at.getUTCFullYear() <= 9999
  if (!isStorable) check.fail('at must be a valid Date, in the years 1 to 9999.')
  return at
}

function storedKey(name: string, key: string | undefined): string | null {
  if (key === undefined) return null
  if (typeof key !== 'string' || key === '' || key.length > maxKeyLength) {
    check.fail(`key must be text of 1 to ${maxKeyLength} characters.`)
  }
  return `${name} ${key}`
}

/** Starts the write, or in a batch plans it. */
function write(definition: Definition, db: TaskDatabase, input: unknown, options: EnqueueOptions) {
  check.names('enqueue', options, ['delay', 'at', 'key'])
  const { name } = definition
  const now = new Date()
  const row = {
    ...dueAt(name, runAtOf(options, now)),
    name,
    status: 'waiting',
    input: writeInput(definition, input),
    key: storedKey(name, options.key),
    attempts: 0,
    enqueuedBy: originOf(db)?.requestId() ?? null,
    createdAt: now,
    version: formatVersion,
  } as const
  const written =
    row.key === null
      ? db.SkepTask.insert(row)
      : db.SkepTask.select('id').upsert(row, { conflict: ['key'], update: [] })
  return { written, runAt: row.runAt }
}

async function enqueueNow(
  definition: Definition,
  db: TaskDatabase,
  input: unknown,
  options: EnqueueOptions,
): Promise<{ id: number }> {
  const { written, runAt } = write(definition, db, input, options)
  const { id } = await written
  originOf(db)?.enqueued(definition.name, runAt)
  return { id }
}

/** Gives a promise, or in a batch a plan. */
export function enqueue(
  definition: Definition,
  target: unknown,
  input: unknown,
  options: EnqueueOptions = {},
): unknown {
  const db = withTaskModels(target)
  if (!sessionOf(db).planning) return enqueueNow(definition, db, input, options)
  const { written, runAt } = write(definition, db, input, options)
  originOf(db)?.enqueued(definition.name, runAt)
  return written
}
