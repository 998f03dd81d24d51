// A local SQLite database. When a prepared statement meets another process's lock, the library
// leaves it running: its connection then keeps a lock for good, and reports later writes as done
// without committing them. So locks are taken only through `executeMultiple`, which cleans up, and
// are waited for with timers, which block nothing.
import { SkepError } from '../../src/base/errors.ts'
import { sleep } from '../../src/base/timers.ts'
import {
  type DriverTransaction,
  plainStatement,
  type Result,
  type Statement,
} from '../../src/orm/internal.ts'
import { type LibsqlClient, type LibsqlTransaction, toLibsql, toResult } from './libsql-client.ts'
import { lockTimeoutMs, mutexOf } from './mutex.ts'

const locks = { read: 'SELECT 1 FROM sqlite_master LIMIT 1', write: 'ROLLBACK; BEGIN IMMEDIATE' }

/**
 * Tries again while the file, or every connection of the client, is taken. Nothing was applied
 * then.
 */
async function retryWhileBusy<Answer>(attempt: () => Promise<Answer>): Promise<Answer> {
  let waited = 0
  while (true) {
    try {
      return await attempt()
    } catch (cause) {
      if (!/^(SQLITE_BUSY|TRANSACTION_ACTIVE)/.test(Object(cause).code)) throw cause
      if (waited >= lockTimeoutMs) {
        const message = `The database has been locked for ${lockTimeoutMs / 1000} s, by another process or a transaction.`
        throw new SkepError('DATABASE_BUSY', message, { cause })
      }
    }
    const pause = 1 + Math.random() * Math.min(waited, 20)
    waited += pause
    await sleep(pause)
  }
}

function lock(client: LibsqlClient, kind: keyof typeof locks): Promise<LibsqlTransaction> {
  return retryWhileBusy(async () => {
    const transaction = await client.transaction('deferred')
    await transaction.executeMultiple(locks[kind]).catch((error) => {
      transaction.close()
      throw error
    })
    return transaction
  })
}

/**
 * Readers in other processes hold a commit up, and the client's own `commit` would then roll back.
 */
const commit = (transaction: LibsqlTransaction) =>
  retryWhileBusy(() => transaction.executeMultiple('COMMIT'))

async function locked(
  client: LibsqlClient,
  kind: keyof typeof locks,
  statements: readonly Statement[],
) {
  const transaction = await lock(client, kind)
  try {
    const results = await transaction.batch(statements.map(toLibsql))
    if (kind === 'write') await commit(transaction)
    return results.map(toResult)
  } finally {
    transaction.close()
  }
}

/** Whether a client's reads can meet no lock, as in memory and in WAL mode. */
const readsFreely = /* @__PURE__ */ new WeakMap<LibsqlClient, boolean>()
const selectReadsFreely =
  "SELECT journal_mode = 'wal' OR file = '' FROM pragma_journal_mode, pragma_database_list LIMIT 1"

async function read(client: LibsqlClient, statements: readonly Statement[]): Promise<Result[]> {
  const free = readsFreely.get(client)
  if (free === undefined) {
    const [found, ...results] = await locked(client, 'read', [
      plainStatement(selectReadsFreely),
      ...statements,
    ])
    readsFreely.set(client, Number(found?.rows[0]?.[0]) === 1)
    return results
  }
  if (!free) return locked(client, 'read', statements)
  const sent = statements.map(toLibsql)
  const [only, second] = sent
  const results = await retryWhileBusy(async () =>
    only && !second ? [await client.execute(only)] : client.batch(sent, 'deferred'),
  )
  return results.map(toResult)
}

/**
 * Runs a statement that SQLite refuses or ignores inside a transaction. A pragma is repeated for
 * its rows.
 */
async function runOutsideTransaction(
  client: LibsqlClient,
  statement: Statement,
  word: string,
): Promise<Result[]> {
  if (!statement.values.length) await retryWhileBusy(() => client.executeMultiple(statement.sql))
  if (!statement.values.length && word.toLowerCase() !== 'pragma') {
    return [{ rows: [], columns: [], changes: 0 }]
  }
  return [toResult(await client.execute(toLibsql(statement)))]
}

const isRead = ({ kind, sql }: Statement) =>
  kind === 'read' || (kind === 'raw' && /^\s*select\b/i.test(sql))

/** A file has one writer, so those of this process queue for it. */
export function sendLocally(
  client: LibsqlClient,
  statements: readonly Statement[],
): Promise<Result[]> {
  if (statements.every(isRead)) return read(client, statements)
  const [only, second] = statements
  const word = !second && /^\s*(pragma|vacuum|attach|detach)\b/i.exec(only?.sql ?? '')?.[1]
  return mutexOf(client).run(() =>
    only && word ? runOutsideTransaction(client, only, word) : locked(client, 'write', statements),
  )
}

export async function beginLocally(client: LibsqlClient): Promise<DriverTransaction> {
  const mutex = mutexOf(client)
  await mutex.lock()
  const transaction = await lock(client, 'write').catch((error) => {
    mutex.unlock()
    throw error
  })
  async function end() {
    mutex.unlock()
    transaction.close()
  }
  return {
    execute: (statement) => transaction.execute(toLibsql(statement)).then(toResult),
    commit: () => commit(transaction).finally(end),
    rollback: end,
  }
}
