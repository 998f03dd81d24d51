import { SkepError } from '../../base/errors.ts'
import { connect, type Database, type defineSchema, f, type Schema } from '../../orm/index.ts'
import { sessionOf } from '../../orm/internal.ts'

/** The version of a task's row and of the text in its `input`. */
export const formatVersion = 1

/**
 * The tables that tasks need. Spread them into the app's schema, and make a migration.
 *
 * @example
 * const schema = defineSchema({ User: { id: f.id() }, ...taskModels })
 */
export const taskModels = {
  /** A task that was enqueued. */
  SkepTask: {
    id: f.id(),
    name: f.string(100),
    status: f.enum(['waiting', 'running', 'done', 'failed', 'cancelled']),
    /** Hidden, since it may hold a secret, such as a mail with a link to reset a password. */
    input: f.text().nullable().hidden(),
    /** The task's name, a space, and the key that it was enqueued with. */
    key: f.string(301).nullable().unique(),
    /** How many runs have started. */
    attempts: f.int32(),
    /** When it is due. While it runs, this is the end of its lease, when it is due again. */
    runAt: f.datetime(),
    /** What the last run that failed threw. */
    error: f.text().nullable(),
    /** The id of the request that enqueued it. */
    enqueuedBy: f.string(128).nullable(),
    createdAt: f.datetime(),
    finishedAt: f.datetime().nullable(),
    version: f.int16().hidden(),
    /** How workers find the row: see positions.ts. It is null for a task that has failed. */
    position: f.string(125).nullable().index().hidden(),
    /** The token of the claim that holds it. */
    claim: f.string(36).nullable().hidden(),
    /** Which of its task's `concurrency` places it holds, such as `report 0`. */
    slot: f.string(104).nullable().unique().hidden(),
  },
  /** The last time for which a job that runs `once` was started. */
  SkepJob: {
    name: f.string().primaryKey(),
    dueAt: f.datetime(),
  },
}

type TaskSchema = ReturnType<typeof defineSchema<typeof taskModels>>

/** An app's database, as far as tasks know it. */
export type TaskDatabase = Database<TaskSchema>

/** A `db`, a transaction or a batch, once it is known to have the tables. */
export function withTaskModels(db: unknown): TaskDatabase {
  const given = db as Partial<TaskDatabase> | undefined
  if (!given?.schema) {
    throw new SkepError(
      'TASK_SETUP',
      'Tasks need a database. Add app.use(database(schema, driver)) before tasks(), and give enqueue a db first.',
    )
  }
  if (!given.schema.models.SkepTask || !given.schema.models.SkepJob) {
    throw new SkepError(
      'TASK_SETUP',
      'The schema has no tables for tasks. Add ...taskModels to it, and make a migration.',
    )
  }
  return given as TaskDatabase
}

/**
 * A worker's own way into a request's database. It outlives the request, reads from the primary,
 * and keeps its polls out of the query log.
 */
export function workerDatabase(requestDb: unknown): TaskDatabase {
  const db = withTaskModels(requestDb)
  const { timeout } = sessionOf(db).options
  return withTaskModels(connect(db.schema as Schema, db.driver, { timeout }))
}
