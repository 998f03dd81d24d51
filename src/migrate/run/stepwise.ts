// MySQL, where each DDL statement commits. Progress is written in the transaction of the statements that it counts,
// so it is true whenever the runner stops. Only for DDL that was in flight must the tables themselves be asked.
import { SkepError } from '../../base/errors.ts'
import { inTurn, limited, mysqlText, plainStatement, type Session } from '../../orm/internal.ts'
import { checksumOf } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import { type Engine, type Pause, reasonOf, type Step, stepFailure } from './engine.ts'
import type { Entry, History, Read } from './history.ts'

/** The numbers by which Vitess says that it lost its own connection to MySQL. */
const lostConnection = [2006, 2013]

const commits = ({ sql }: FileStatement) =>
  !/^(insert|update|delete|replace|select|with|set|do)\b/i.test(sql)

const checksumTo = ({ script }: Step, count: number) =>
  checksumOf(
    script.statements
      .slice(0, count)
      .map(({ sql }) => sql)
      .join(';\n'),
  )

/** A digest of the tables that a statement may name. It changes if DDL on them takes effect. */
async function digestOf(run: Read, { sql }: FileStatement): Promise<string> {
  const words = Array.from(
    sql.matchAll(/`((?:[^`]|``)+)`|[\p{L}\d_$]+/gu),
    ([word, quoted]) => quoted?.replaceAll('``', '`') ?? word,
  )
  const named = `= database() AND table_name IN (${[...new Set(words)].map(mysqlText).join(', ')})`
  const results = await run([
    `SELECT table_name, column_name, column_type, is_nullable, column_default, collation_name, extra FROM information_schema.columns WHERE table_schema ${named}`,
    `SELECT table_name, index_name, column_name, seq_in_index, non_unique FROM information_schema.statistics WHERE table_schema ${named}`,
    `SELECT table_name, constraint_name, constraint_type FROM information_schema.table_constraints WHERE table_schema ${named}`,
  ])
  const lines = results.flatMap(({ rows }) => rows.map((row) => Array.from(row, String).join('\t')))
  return checksumOf(lines.sort().join('\n'))
}

/** How many statements an earlier run applied. */
async function resumePoint(
  run: Read,
  step: Step,
  { progress }: Partial<Entry> = {},
): Promise<number> {
  if (!progress) return 0
  const { done, checksum, before } = progress
  const { path, statements } = step.script
  const begun = before ? done + 1 : done
  if (checksum !== (await checksumTo(step, begun))) {
    const message = `The first ${begun} statements of ${path} have run, and have been edited since. Restore them, and edit only those that follow.`
    throw new SkepError('MIGRATION_CHANGED', message)
  }
  const inFlight = statements[done]
  return before && inFlight && before !== (await digestOf(run, inFlight)) ? done + 1 : done
}

function outcomeOf({ script: { statements }, direction }: Step, done: number): string {
  if (!done) return 'None of its statements is applied.'
  const command = direction === 'up' ? 'skep migrate' : 'skep migrate --rollback'
  const line = statements[done]?.line
  return `MySQL cannot undo DDL, so ${done} of its ${statements.length} statements stay applied: all before line ${line}. Mend the data, or the file from that line on, and run ${command} again to go on from there.`
}

async function apply(
  run: Read,
  history: History,
  step: Step,
  entry: Entry | undefined,
): Promise<void> {
  const { name, direction, checksum } = step
  const statements = step.fake ? [] : step.script.statements
  const note = async (done: number, before?: string) =>
    history.update(name, checksum, {
      direction,
      done,
      checksum: await checksumTo(step, before ? done + 1 : done),
      before,
    })
  const [whole, gone] = [history.update(name, checksum), history.remove(name)]
  let committed = step.fake ? 0 : await resumePoint(run, step, entry)
  let current: FileStatement | undefined
  try {
    await run(['BEGIN', ...(entry ? [] : [history.add(name, checksum)])])
    for (let at = committed; at < statements.length; at++) {
      current = statements[at] as FileStatement
      if (!commits(current)) {
        await run([current.sql])
        continue
      }
      await run([await note(at, await digestOf(run, current)), 'COMMIT'])
      committed = at
      await run([current.sql])
      committed = at + 1
      await run([await note(committed), 'BEGIN'])
    }
    current = undefined
    await run([direction === 'up' ? whole : gone, 'COMMIT'])
  } catch (error) {
    // Only a refusal by the server proves that the statement had no effect. Otherwise the next run finds out.
    const number = Number(Object(error).errno ?? /\(errno (\d+)\)/.exec(reasonOf(error))?.[1])
    const refused = number > 0 && !lostConnection.includes(number)
    const untouched = direction === 'up' ? gone : whole
    const record = committed ? await note(committed) : untouched
    await run(refused ? ['ROLLBACK', record] : ['ROLLBACK']).catch(Boolean)
    const unknown =
      'It may have been applied in part. Run the command again: it finds out how far it came, and goes on.'
    throw stepFailure(step, error, refused ? outcomeOf(step, committed) : unknown, current)
  }
}

/** Holds one connection and a lock, which the server lets go when that connection ends. */
export function withStepwiseEngine<Answer>(
  session: Session,
  history: History,
  pause: Pause,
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
    const connection = await limited(session.options.timeout ?? 30, driver.begin(client))
    const run: Read = (texts) =>
      inTurn(texts.map(plainStatement), (statement) => connection.execute(statement))
    const single = async (text: string) => (await run([text]))[0]?.rows[0]?.[0]
    let lock: string | undefined
    try {
      await run(['COMMIT'])
      // Locks are named for the whole server, in at most 64 characters.
      lock = `'skep_${(await checksumOf(`${await single('SELECT database()')}`)).slice(0, 32)}'`
      while (Number(await single(`SELECT GET_LOCK(${lock}, 0)`)) !== 1) await pause()
      return await use({
        read: run,
        write: run,
        apply: (step, { entries }) => apply(run, history, step, entries.get(step.name)),
      })
    } finally {
      if (lock) await run([`SELECT RELEASE_LOCK(${lock})`]).catch(Boolean)
      await connection.rollback().catch(Boolean)
    }
  })
}
