import type { Context } from 'hono'
import { getCookie } from 'hono/cookie'
import { editHeaders } from '../../src/base/response.ts'
import {
  type ClientSource,
  clientLifetime,
  type Driver,
  type Result,
  type Statement,
  sqliteDialect,
} from '../../src/orm/internal.ts'

interface D1Statement {
  bind(...values: unknown[]): D1Statement
  raw(options?: { columnNames?: boolean }): Promise<unknown[][]>
}

/** What the driver uses of a D1 binding, or of a D1 session. */
export interface D1Client {
  prepare(sql: string): D1Statement
  batch(
    statements: D1Statement[],
  ): Promise<{ results: unknown[]; meta: { changes: number; rows_read?: number } }[]>
}

function isSelect({ sql, kind }: Statement): boolean {
  if (kind === 'read') return true
  const word = /^(?:\s|--.*\n|\/\*[\s\S]*?\*\/)*(\w*)/.exec(sql)?.[1]?.toLowerCase()
  return (
    word === 'select' ||
    (word === 'with' && !/\b(insert|update|delete|replace\s+into)\b/i.test(sql))
  )
}

/**
 * A batch gives rows as objects, in which columns of one name would collapse. So a user's select
 * is wrapped as a subquery, where SQLite renames them: `id`, `id:1`.
 */
function prepare(client: D1Client, statement: Statement): D1Statement {
  const { sql, values, kind } = statement
  const text =
    kind === 'raw' && isSelect(statement)
      ? `SELECT * FROM (${sql.trimEnd().replace(/;$/, '')}\n)`
      : sql
  return client.prepare(text).bind(...values)
}

/**
 * D1's count of changes includes cascades and triggers, so each write is followed by `changes()`.
 */
async function batch(client: D1Client, statements: readonly Statement[]): Promise<Result[]> {
  const replies = await client.batch(
    statements.flatMap((statement) => {
      const prepared = prepare(client, statement)
      return isSelect(statement) ? prepared : [prepared, client.prepare('SELECT changes() AS c0')]
    }),
  )
  const remaining = replies.values()
  return statements.map((statement): Result => {
    const reply = remaining.next().value
    const counted = isSelect(statement) ? undefined : remaining.next().value?.results[0]
    const objects = (reply?.results ?? []) as object[]
    const names = statement.kind === 'raw' ? Object.keys(objects[0] ?? {}) : []
    return {
      rows: objects.map(Object.values),
      columns: names.map((name) => name.replace(/:\d+$/, '')),
      // After a statement that changed nothing, `changes()` may still be that of an earlier one.
      changes: reply?.meta.changes && counted ? (counted as { c0: number }).c0 : 0,
      rowsRead: reply?.meta.rows_read,
    }
  })
}

async function execute(client: D1Client, statement: Statement): Promise<Result> {
  // `raw` is the faster call, but tells neither the rows changed nor the rows read.
  if (!isSelect(statement) || statement.countsRowsRead) {
    return (await batch(client, [statement]))[0] as Result
  }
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
  return {
    name: 'd1',
    dialect: sqliteDialect,
    wranglerMigrations: true,
    tellsRowsRead: true,
    ...clientLifetime(source, () => {}),
    execute,
    batch,
  }
}

/** A D1 binding, whose sessions may read from replicas. */
export interface D1Binding extends D1Client {
  withSession(start: string): D1Client & { getBookmark(): string | null }
}

/** The cookie is its format, 1, and a bookmark. Any other text would fail every query. */
const bookmarkIn = (c: Context, cookie: string) =>
  /^1\.([\da-f]{8}(?:-[\da-f]+){3})$/.exec(getCookie(c, cookie) ?? '')?.[1]

/**
 * The driver for D1 with read replicas. Each request is one D1 session, and a cookie carries its
 * bookmark to the visitor's next, so nobody reads data older than what they have seen. Outside
 * `c.var.db` it uses the primary.
 *
 * @example
 * app.use(database(schema, d1WithReplicas(env.DB)))
 */
export function d1WithReplicas(
  binding: D1Binding,
  { cookie = 'skep_d1' }: { cookie?: string } = {},
): Driver<D1Client> {
  const sessions = new WeakMap<Context, ReturnType<D1Binding['withSession']>>()
  return {
    ...d1(binding),
    open(c) {
      if (!c) return binding
      // A request that writes must act on fresh rows, and a client with a token may keep no
      // cookies.
      const fresh =
        (c.req.method !== 'GET' && c.req.method !== 'HEAD') || c.req.header('authorization')
      const session =
        sessions.get(c) ??
        binding.withSession(
          fresh ? 'first-primary' : (bookmarkIn(c, cookie) ?? 'first-unconstrained'),
        )
      sessions.set(c, session)
      return session
    },
    respond(c) {
      const bookmark = sessions.get(c)?.getBookmark()
      // A cookie would keep a response out of shared caches.
      if (
        !bookmark ||
        bookmark === bookmarkIn(c, cookie) ||
        /\bpublic\b/.test(c.res.headers.get('cache-control') ?? '')
      ) {
        return
      }
      const secure = c.req.url.startsWith('https:') ? '; Secure' : ''
      const line = `${cookie}=1.${bookmark}; Max-Age=3600; Path=/; HttpOnly; SameSite=Lax${secure}`
      editHeaders(c, (headers) => headers.append('set-cookie', line))
    },
  }
}
