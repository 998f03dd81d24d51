// SQLite and PostgreSQL. A migration and its record are one transaction, which needs no lock that outlives it,
// so it works as a single batch and a killed runner leaves nothing behind.
import { plainStatement, type Session, type Statement } from '../../orm/internal.ts'
import type { FileStatement } from '../files/statements.ts'
import { type Engine, type Pause, reasonOf, stepFailure } from './engine.ts'
import { type History, historyTable } from './history.ts'

/** SQLite has one writer anyway. The number is "skep" in ASCII. */
const locks: Record<string, string[]> = {
  postgres: ['SELECT pg_advisory_xact_lock(1936418160)::text'],
}

export function send(
  session: Session,
  texts: readonly string[],
  kind: Statement['kind'] = 'write',
) {
  const statements = texts.map((text) => ({ ...plainStatement(text), kind }))
  return session.run({ statements, finish: (results) => results })
}

/** `reader` has the app's own time limit, which is enough for the history. */
export function atomicEngine(
  session: Session,
  reader: Session,
  history: History,
  pause: Pause,
): Engine {
  const lock = locks[session.dialect.name] ?? []

  /** Another process that writes to an SQLite file may outlast the driver's wait. Nothing has been done then. */
  async function patiently<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    for (;;) {
      const start = Date.now()
      try {
        return await work()
      } catch (error) {
        if (!/SQLITE_BUSY|database is locked/.test(reasonOf(error))) throw error
      }
      await pause(Date.now() - start)
    }
  }

  const write = (texts: readonly string[]) => patiently(() => send(session, [...lock, ...texts]))

  return {
    read: (texts) => patiently(() => send(reader, texts, 'read')),
    write,
    async apply(step, { entries, wrangler }) {
      const { name, direction, checksum } = step
      const unchanged = session.dialect.check(
        `(SELECT count(*) FROM ${historyTable}) = ${entries.size}`,
        'skep_guard',
      )
      const record = [
        `SELECT ${unchanged}`,
        direction === 'up' ? history.add(name, checksum) : history.remove(name),
      ]
      if (wrangler) {
        record.push(
          direction === 'up' ? history.addForWrangler(name) : history.removeForWrangler(name),
        )
      }
      const statements = step.fake ? [] : step.script.statements
      let current: FileStatement | undefined
      const oneByOne = async (inside: Session) => {
        await send(inside, [...lock, ...record])
        for (current of statements) await send(inside, [current.sql])
        current = undefined
      }
      const whole = [...record, ...statements.map(({ sql }) => sql)]
      await (session.driver.batch ? write(whole) : session.transaction(oneByOne)).catch((error) => {
        if (error?.code === 'MIGRATION_BUSY') throw error
        throw stepFailure(
          step,
          error,
          'A migration is applied whole or not at all, so it is safe to run again.',
          current,
        )
      })
    },
  }
}
