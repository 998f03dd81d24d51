import { type ClientSource, clientLifetime, type Driver, type Result, type Statement } from '../../src/orm/driver.ts'
import { sqliteDialect } from '../../src/orm/sql/sqlite.ts'

interface D1Statement {
  bind(...values: unknown[]): D1Statement
  raw(options?: { columnNames?: boolean }): Promise<unknown[][]>
}

/** What the driver uses of a D1 binding, or of a D1 session. */
export interface D1Client {
  prepare(sql: string): D1Statement
  batch(statements: D1Statement[]): Promise<{ results: unknown[]; meta: { changes: number } }[]>
}

function isSelect({ sql, kind }: Statement): boolean {
  if (kind === 'read') return true
  const word = /^(?:\s|--.*\n|\/\*[\s\S]*?\*\/)*(\w*)/.exec(sql)?.[1]?.toLowerCase()
  return word === 'select' || (word === 'with' && !/\b(insert|update|delete|replace\s+into)\b/i.test(sql))
}

/** A batch gives rows as objects. As a subquery, a user's select has its same-named columns told apart: `id`, `id:1`. */
function prepare(client: D1Client, statement: Statement): D1Statement {
  const { sql, values, kind } = statement
  const text = kind === 'raw' && isSelect(statement) ? `SELECT * FROM (${sql.trimEnd().replace(/;$/, '')}\n)` : sql
  return client.prepare(text).bind(...values)
}

/** D1's own count of changes takes in cascades and triggers, so each write is followed by a question to SQLite. */
async function batch(client: D1Client, statements: readonly Statement[]): Promise<Result[]> {
  const replies = await client.batch(
    statements.flatMap((statement) => {
      const prepared = prepare(client, statement)
      return isSelect(statement) ? prepared : [prepared, client.prepare('SELECT changes() AS c0')]
    }),
  )
  let next = 0
  return statements.map((statement) => {
    const reply = replies[next++]
    const objects = (reply?.results ?? []) as object[]
    const counted = isSelect(statement) ? undefined : (replies[next++]?.results[0] as { c0: number })
    const columns =
      statement.kind === 'raw' ? Object.keys(objects[0] ?? {}).map((name) => name.replace(/:\d+$/, '')) : []
    return { rows: objects.map(Object.values), columns, changes: (reply?.meta.changes && counted?.c0) || 0 }
  })
}

async function execute(client: D1Client, statement: Statement): Promise<Result> {
  if (!isSelect(statement)) return (await batch(client, [statement]))[0] as Result
  const columnNames = statement.kind === 'raw'
  const rows = await client
    .prepare(statement.sql)
    .bind(...statement.values)
    .raw({ columnNames })
  return { rows, columns: columnNames ? ((rows.shift() ?? []) as string[]) : [], changes: 0 }
}

/**
 * The driver for Cloudflare D1. It has atomic batches and no interactive transactions.
 *
 * @example
 * d1(env.DB)
 */
export function d1<Client extends D1Client>(source: ClientSource<Client>): Driver<Client> {
  return { name: 'd1', dialect: sqliteDialect, ...clientLifetime(source, () => {}), execute, batch }
}
