// The engine for MySQL, where each DDL statement commits. Progress is written to the history in the
// transaction of the statements that it counts, so it is true whenever the runner stops. Only for
// DDL that was in flight must the tables themselves be asked.
import { SkepError } from '../../base/errors.ts'
import { type Driver, inTurn, limited, plainStatement, type Session } from '../../orm/internal.ts'
import { adapt, adaptedStatements, asWritten } from '../adapt/adapt.ts'
import type { Adaptation } from '../adapt/migration.ts'
import type { Send } from '../ddl/send.ts'
import { checksumOf } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import type { Engine, Step } from './engine.ts'
import { migrationError, reasonOf } from './failures.ts'
import type { Applied, History } from './history.ts'
import type { LockWait } from './lock-wait.ts'
import {
  checksumOfFirst,
  countApplied,
  digestOfTables,
  restoredAdaptation,
  storedReplacements,
} from './progress.ts'

/** The numbers by which Vitess says that it lost its own connection to MySQL. */
const lostConnection = [2006, 2013]

const isDdl = ({ sql }: FileStatement) =>
  !/^(insert|update|delete|replace|select|with|set|do)\b/i.test(sql)

/** Only an error from the server proves that a statement had no effect. */
function isFromServer(error: unknown): boolean {
  const number = Number(Object(error).errno ?? /\(errno (\d+)\)/.exec(reasonOf(error))?.[1])
  return number > 0 && !lostConnection.includes(number)
}

const unknownOutcome =
  'It may have been applied in part. Run the command again: it finds out how far it came, and goes on.'

function outcomeOf({ script: { statements }, direction }: Step, done: number): string {
  if (!done) return 'None of its statements is applied.'
  const command = direction === 'up' ? 'skep migrate' : 'skep migrate --rollback'
  const line = statements[done]?.line
  return `MySQL cannot undo DDL, so ${done} of its ${statements.length} statements stay applied: all before line ${line}. Mend the data, or the file from that line on, and run ${command} again to go on from there.`
}

/** Where a step starts, and how its statements are adapted. */
interface Start {
  readonly done: number
  readonly adaptation: Adaptation
}

async function startOf(
  read: Send,
  driver: Driver,
  step: Step,
  { entries }: Applied,
): Promise<Start> {
  const { script } = step
  if (step.fake) return { done: script.statements.length, adaptation: asWritten }
  const progress = entries.get(step.name)?.progress
  if (!progress) return { done: 0, adaptation: await adapt(script, driver, read) }
  return {
    done: await countApplied(read, script, progress),
    adaptation: restoredAdaptation(script, progress),
  }
}

/** The statements that a step has yet to run. */
export async function previewStepwise(
  read: Send,
  driver: Driver,
  step: Step,
  applied: Applied,
): Promise<FileStatement[]> {
  const { done, adaptation } = await startOf(read, driver, step, applied)
  return adaptedStatements(step.script.statements.slice(done), adaptation)
}

async function apply(
  run: Send,
  driver: Driver,
  history: History,
  step: Step,
  applied: Applied,
): Promise<FileStatement[]> {
  const { name, direction, checksum, script } = step
  const start = await startOf(run, driver, step, applied)
  const { adaptation } = start
  const replacements = storedReplacements(adaptation)
  async function noteProgress(done: number, before?: string): Promise<string> {
    const begun = await checksumOfFirst(script, before ? done + 1 : done)
    return history.update(name, checksum, {
      direction,
      done,
      checksum: begun,
      before,
      replacements,
    })
  }
  const asApplied = history.update(name, checksum)
  const asUnapplied = history.remove(name)
  const statements = adaptedStatements(script.statements.slice(start.done), adaptation)
  let committed = start.done
  let running: FileStatement | undefined
  try {
    await run(applied.entries.has(name) ? ['BEGIN'] : ['BEGIN', history.add(name, checksum)])
    for (const check of adaptation.checks) {
      running = check
      await run([check.sql])
    }
    for (const [at, statement] of script.statements.entries()) {
      const texts = adaptation.replacements.get(statement) ?? [statement.sql]
      if (at < start.done || !texts.length) continue
      running = statement
      if (!isDdl(statement)) {
        await run(texts)
        continue
      }
      await run([await noteProgress(at, await digestOfTables(run, statement)), 'COMMIT'])
      committed = at
      await run(texts)
      committed = at + 1
      await run([await noteProgress(committed), 'BEGIN'])
    }
    running = undefined
    await run([direction === 'up' ? asApplied : asUnapplied, 'COMMIT'])
    return statements
  } catch (error) {
    const isKnown = isFromServer(error)
    const asBefore = direction === 'up' ? asUnapplied : asApplied
    const record = committed && !step.fake ? await noteProgress(committed) : asBefore
    // If this fails too, the next run finds out from the progress that is stored.
    await run(isKnown ? ['ROLLBACK', record] : ['ROLLBACK']).catch(() => {})
    const outcome = isKnown ? outcomeOf(step, committed) : unknownOutcome
    throw migrationError(error, { path: script.path, statements, failed: running, outcome })
  }
}

/**
 * Holds one connection and a lock for the length of `use`. The server releases the lock if the
 * connection ends.
 */
export function withStepwiseEngine<Answer>(
  session: Session,
  history: History,
  wait: LockWait,
  use: (engine: Engine) => Promise<Answer>,
): Promise<Answer> {
  return session.withClient(async (client) => {
    const { driver } = session
    if (!driver.begin) {
      throw new SkepError(
        'TRANSACTION_UNSUPPORTED',
        'A MySQL driver needs transactions to migrate.',
      )
    }
    // A transaction is the driver's only way to hand out one connection.
    const connection = await limited(session.options.timeout ?? 30, driver.begin(client))
    const run: Send = (texts) =>
      inTurn(texts.map(plainStatement), (statement) => connection.execute(statement))
    const selectValue = async (text: string) => (await run([text]))[0]?.rows[0]?.[0]
    let lock: string | undefined
    try {
      await run(['COMMIT'])
      // Locks are named for the whole server, in at most 64 characters.
      const digest = await checksumOf(`${await selectValue('SELECT database()')}`)
      lock = `'skep_${digest.slice(0, 32)}'`
      while (Number(await selectValue(`SELECT GET_LOCK(${lock}, 0)`)) !== 1) {
        await wait.beforeRetry()
      }
      return await use({
        read: run,
        write: run,
        isExclusive: true,
        apply: (step, applied) => apply(run, driver, history, step, applied),
      })
    } finally {
      if (lock) await run([`SELECT RELEASE_LOCK(${lock})`]).catch(() => {})
      await connection.rollback().catch(() => {})
    }
  })
}
