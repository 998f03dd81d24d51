import {
  type ClientSource,
  clientLifetime,
  type Driver,
  type DriverTransaction,
  mysqlDialect,
  type Result,
  refuse,
  type Statement,
  withLiterals,
} from '../../src/orm/internal.ts'
import { beginOn } from './connections.ts'
import { withDeleteRules } from './delete-rules.ts'

interface Reply {
  rows: unknown[]
  headers: string[]
  rowsAffected: number
  insertId: string
}

interface Executor {
  execute(sql: string, ...rest: never[]): Promise<Reply>
}

/** What the driver uses of a `Client` from `@planetscale/database`, version 2 or 1. */
export interface PlanetscaleClient {
  connection(): Executor
}

/** Options of `planetscale`. */
export interface PlanetscaleOptions {
  /**
   * False for a database without foreign key constraints. The driver then applies the `onDelete`
   * rules.
   */
  readonly foreignKeys?: boolean
}

// The client's own decoder drops a leading byte order mark.
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true })

/** A cell comes as one character for each byte. */
function cast({ type, charset }: { type: string; charset?: number }, cell: string | null): unknown {
  if (cell === null) return null
  if (/^(U?INT|YEAR)/.test(type)) {
    return Number.isSafeInteger(Number(cell)) ? Number(cell) : BigInt(cell)
  }
  if (type.startsWith('FLOAT')) return Number(cell)
  // Text in a `_bin` collation may have a binary type, so only the character set tells.
  const binary = charset === 63 && !/DECIMAL|DATE|TIME|JSON/.test(type)
  if (!binary && !/[\x80-\xff]/.test(cell)) return cell
  const bytes = new Uint8Array(cell.length)
  for (let at = 0; at < cell.length; at++) bytes[at] = cell.charCodeAt(at)
  return binary ? bytes : decoder.decode(bytes)
}

const options = { as: 'array', cast }

async function query(connection: Executor, statement: Statement): Promise<Result> {
  // Version 2 has `execute(sql, options, ...rest)`. Version 1 has `execute(sql, args = null,
  // options = {})`, whose `length` is 1. The client tells its version in no other way.
  const isVersion1 = connection.execute.length === 1
  const rest = isVersion1 ? [null, options] : [options]
  const reply = await connection.execute(withLiterals(statement), ...(rest as never[]))
  const { rows, headers, rowsAffected, insertId } = reply
  return { rows: rows as unknown[][], columns: headers, changes: rowsAffected, insertId }
}

/** The transaction lives in the connection's session, so each has a connection of its own. */
async function begin(client: PlanetscaleClient): Promise<DriverTransaction> {
  const connection = client.connection()
  return beginOn({ send: (statement) => query(connection, statement), release() {} })
}

/**
 * The driver for PlanetScale's MySQL over HTTP.
 *
 * @example
 * planetscale(new Client({ url: env.DATABASE_URL }))
 */
export function planetscale<Client extends PlanetscaleClient>(
  source: ClientSource<Client>,
  { foreignKeys = true }: PlanetscaleOptions = {},
): Driver<Client> {
  if (typeof source !== 'function' && !source?.connection) {
    refuse(
      'planetscale() takes a new Client(config), not the one connection of connect(config).',
      'OPTION_INVALID',
    )
  }
  const driver = {
    name: 'planetscale',
    dialect: mysqlDialect,
    countsOnlyAltered: true,
    ...clientLifetime(source, () => {}),
    execute: (client: Client, statement: Statement) => query(client.connection(), statement),
    begin,
  }
  return foreignKeys ? { ...driver, cascadeCycles: false } : withDeleteRules<Client>(driver)
}
