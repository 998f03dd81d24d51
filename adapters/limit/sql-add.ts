// `add` as one statement, which both counts and tells the outcome. An upsert gives back only the
// row as it became, so the row has a column `added` for the outcome of its last `add`.

import type { Count, Increment } from '../../src/limit/store.ts'
import type { SqlTable } from '../stores/sql-table.ts'

/** The counter's new columns, as SQL over its old ones. */
interface NewColumns {
  readonly added: string
  readonly used: string
  readonly expiresAt: string
}

const columns = '(handle, added, used, expires_at)'

/** Each number is needed several times, so it is written into the SQL, as digits only. */
function digits(number: number): string {
  return BigInt(number).toString()
}

function newColumns({ name }: SqlTable, increment: Increment): NewColumns {
  const amount = digits(increment.amount)
  const expired = `${name}.expires_at <= ${digits(increment.now)}`
  const sum = `${name}.used + ${amount}`
  const fits = `${sum} <= ${digits(increment.max)}`
  return {
    added: `CASE WHEN ${expired} OR ${fits} THEN 1 ELSE 0 END`,
    used: `CASE WHEN ${expired} THEN ${amount} WHEN ${fits} THEN ${sum} ELSE ${name}.used END`,
    expiresAt: `CASE WHEN ${expired} THEN ${digits(increment.expiresAt)} ELSE ${name}.expires_at END`,
  }
}

export async function addWithReturning(
  table: SqlTable,
  key: string,
  increment: Increment,
): Promise<Count> {
  const next = newColumns(table, increment)
  const upsert = `INSERT INTO ${table.name} ${columns} VALUES (?, 1, ?, ?)
    ON CONFLICT (handle) DO UPDATE
    SET added = ${next.added}, used = ${next.used}, expires_at = ${next.expiresAt}
    RETURNING added, used, expires_at`
  const { rows } = await table.write(upsert, [key, increment.amount, increment.expiresAt])
  const [row] = rows
  if (!row) throw new Error('the database did not tell the count')
  return { added: Number(row[0]) === 1, used: Number(row[1]), expiresAt: Number(row[2]) }
}

// MySQL has no RETURNING, but reports the argument of LAST_INSERT_ID as the statement's insert id.
// From its lowest bit, that number holds `added` in 1 bit, `used` in 27, and the milliseconds left
// in 35.
const usedShift = 1n
const timeShift = 28n

/** SQL that reports the columns, and whose own value is `added`. */
function reported({ added, used, expiresAt }: NewColumns, now: number): string {
  const msLeft = `${expiresAt} - ${digits(now)}`
  return `LAST_INSERT_ID(((${msLeft}) << ${timeShift}) | ((${used}) << ${usedShift}) | (${added})) & 1`
}

export async function addWithInsertId(
  table: SqlTable,
  key: string,
  increment: Increment,
): Promise<Count> {
  const { now } = increment
  const first = {
    added: '1',
    used: digits(increment.amount),
    expiresAt: digits(increment.expiresAt),
  }
  const next = newColumns(table, increment)
  // MySQL assigns from left to right. In this order, each column is read before it is assigned.
  const upsert = `INSERT INTO ${table.name} ${columns}
    VALUES (?, ${reported(first, now)}, ${first.used}, ${first.expiresAt})
    ON DUPLICATE KEY UPDATE
    added = ${reported(next, now)}, used = ${next.used}, expires_at = ${next.expiresAt}`
  const { insertId = 0 } = await table.write(upsert, [key])
  const report = BigInt(insertId)
  if (report === 0n) throw new Error('the database did not tell the count as an insert id')
  return {
    added: (report & 1n) === 1n,
    used: Number(BigInt.asUintN(Number(timeShift), report) >> usedShift),
    expiresAt: now + Number(report >> timeShift),
  }
}
