import { survivingSource } from '../../src/base/emitters.ts'
import {
  type ClientSource,
  clientLifetime,
  type Driver,
  mysqlDialect,
  type Result,
  type Statement,
  withLiterals,
} from '../../src/orm/internal.ts'
import { beginOn } from './socket-transaction.ts'
import { turnstileOf } from './turnstile.ts'

/** They override the pool's own, so that no cell is rounded or read in the process's time zone. */
const options = {
  rowsAsArray: true,
  dateStrings: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  namedPlaceholders: false,
  nestTables: false,
  typeCast(
    field: { type: string; extendedFormat?: string; string(encoding: 'utf8'): string | null },
    next: () => unknown,
  ) {
    const asText = /JSON|DECIMAL|DATE|TIMESTAMP/.test(field.type) || field.extendedFormat === 'json'
    return asText ? field.string('utf8') : next()
  },
}

interface Queryable {
  query(given: { sql: string }): Promise<[unknown, { name: string }[] | undefined]>
}

/** What the driver uses of a pool from `mysql2/promise`, or of a connection. */
export interface MysqlClient extends Queryable {
  getConnection?(): Promise<Queryable & { release(): void; destroy(): void }>
  end(): Promise<void>
}

async function query(client: Queryable, statement: Statement): Promise<Result> {
  const [reply, fields] = await client
    .query({ sql: withLiterals(statement), ...options })
    .catch((error) => {
      // The error carries the statement, values and all, and errors get logged.
      delete error.sql
      throw error
    })
  if (Array.isArray(reply)) {
    return { rows: reply, columns: fields?.map(({ name }) => name) ?? [], changes: 0 }
  }
  const { affectedRows, insertId, info } = reply as {
    affectedRows: number
    insertId: number
    info?: string
  }
  // An update's summary starts with the rows matched, in any language and whatever the pool's FOUND_ROWS flag.
  const matched = /^\s*update\b/i.test(statement.sql) && /\d+/.exec(info ?? '')
  return { rows: [], columns: [], changes: matched ? Number(matched[0]) : affectedRows, insertId }
}

async function begin(client: MysqlClient) {
  const borrowed = await client.getConnection?.()
  if (borrowed) {
    return beginOn((statement) => query(borrowed, statement), {
      release: () => borrowed.release(),
      discard: () => borrowed.destroy(),
    })
  }
  const turnstile = turnstileOf(client)
  await turnstile.enter()
  return beginOn((statement) => query(client, statement), { release: () => turnstile.leave() })
}

/**
 * The driver for MySQL 8 and MariaDB through `mysql2/promise`. On Workers give it a function, since a socket belongs
 * to one request.
 *
 * @example
 * mysql(createPool(url))
 */
export function mysql<Client extends MysqlClient>(source: ClientSource<Client>): Driver<Client> {
  return {
    name: 'mysql',
    dialect: mysqlDialect,
    ...clientLifetime(survivingSource(source), (client) => client.end()),
    execute: (client, statement) =>
      client.getConnection
        ? query(client, statement)
        : turnstileOf(client).pass(() => query(client, statement)),
    begin,
  }
}
