// The engine for SQLite and PostgreSQL. A migration and its row in the history are one transaction.
// No lock outlives that, so it can be sent as a single batch, and a killed runner leaves nothing
// behind.
import type { Driver, Session } from '../../orm/internal.ts'
import { adapt, adaptedStatements } from '../adapt/adapt.ts'
import { ddlDialects } from '../ddl/dialects.ts'
import { type Send, send } from '../ddl/send.ts'
import type { FileStatement } from '../files/statements.ts'
import type { Engine, Step } from './engine.ts'
import { migrationError, reasonOf } from './failures.ts'
import type { Applied, History } from './history.ts'
import type { LockWait } from './lock-wait.ts'

const outcome = 'A migration is applied whole or not at all, so it is safe to run again.'

/** The statements that a step would run now. */
export async function previewAtomic(
  read: Send,
  driver: Driver,
  { script, fake }: Step,
): Promise<FileStatement[]> {
  if (fake) return []
  return adaptedStatements(script.statements, await adapt(script, driver, read))
}

/** `reader` has the app's own time limit, which is enough to read the history and the catalog. */
export function atomicEngine(
  session: Session,
  reader: Session,
  history: History,
  wait: LockWait,
): Engine {
  const lock = ddlDialects[session.dialect.name].transactionLock

  /**
   * Another process may hold an SQLite file for longer than the driver waits. Nothing has been done
   * then.
   */
  async function retryWhileBusy<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    for (;;) {
      const start = Date.now()
      try {
        return await work()
      } catch (error) {
        if (!/SQLITE_BUSY|database is locked/.test(reasonOf(error))) throw error
      }
      await wait.beforeRetry(Date.now() - start)
    }
  }

  const read: Send = (texts) => retryWhileBusy(() => send(reader, texts, 'read'))
  const write: Send = (texts) => retryWhileBusy(() => send(session, [...lock, ...texts]))

  async function apply(step: Step, applied: Applied): Promise<FileStatement[]> {
    const statements = await previewAtomic(read, session.driver, step)
    const record = [
      history.checkUnchanged(applied, session.dialect),
      ...history.record(step, applied),
    ]
    let running: FileStatement | undefined
    async function oneByOne(transaction: Session): Promise<void> {
      await send(transaction, [...lock, ...record])
      for (const statement of statements) {
        running = statement
        await send(transaction, [statement.sql])
      }
      running = undefined
    }
    try {
      if (session.driver.batch) {
        await write([...record, ...statements.map(({ sql }) => sql)])
      } else {
        await session.transaction(oneByOne)
      }
      return statements
    } catch (error) {
      if (Object(error).code === 'MIGRATION_BUSY') throw error
      throw migrationError(error, { path: step.script.path, statements, failed: running, outcome })
    }
  }

  return { read, write, isExclusive: false, apply }
}
