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
import { borrowAlone, type Loan, onBorrowedConnections } from './connections.ts'

/** These override the pool's, so that no cell is rounded or read in the process's time zone. */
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
  // An update's summary starts with the rows matched, in any language and whatever the pool's
  // FOUND_ROWS flag.
  const matched = /^\s*(\/\*.*?\*\/\s*)?update\b/i.test(statement.sql) && /\d+/.exec(info ?? '')
  return { rows: [], columns: [], changes: matched ? Number(matched[0]) : affectedRows, insertId }
}

async function borrow(client: MysqlClient): Promise<Loan> {
  if (!client.getConnection) return borrowAlone(client, (statement) => query(client, statement))
  const connection = await client.getConnection()
  return {
    send: (statement) => query(connection, statement),
    release: () => connection.release(),
    discard: () => connection.destroy(),
  }
}

/** After a failover, a connection may lead to a server that has become read-only. */
const readOnlyErrors = [1290, 1792, 1836]

function isFatal(error: unknown): boolean {
  const { fatal, errno } = Object(error)
  return fatal === true || readOnlyErrors.includes(errno)
}

/**
 * The driver for MySQL 8 and MariaDB through `mysql2/promise`. On Workers give it a function, since
 * a socket belongs to one request.
 *
 * @example
 * mysql(createPool(url))
 */
export function mysql<Client extends MysqlClient>(source: ClientSource<Client>): Driver<Client> {
  return {
    name: 'mysql',
    dialect: mysqlDialect,
    ...clientLifetime(survivingSource(source), (client) => client.end()),
    ...onBorrowedConnections(borrow, isFatal),
  }
}
