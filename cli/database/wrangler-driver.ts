// A driver that reaches D1 through `wrangler d1 execute`, which does the logging in.
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import process from 'node:process'
import { type Driver, type Result, type Statement, sqliteDialect } from '../../src/orm/internal.ts'
import { inlined } from './sqlite-literals.ts'

/** What Wrangler prints for each statement. */
type Reply = { results?: object[] }

/** The longest argument that the system takes, with room to spare. */
const longestCommand = process.platform === 'win32' ? 24_000 : 100_000

/** Wrangler prints JSON, perhaps after some notice. */
function jsonIn(output: string): unknown {
  try {
    return JSON.parse(output.slice(output.search(/^[[{]/m)))
  } catch {
    return undefined
  }
}

function failureOf(output: string, errorOutput: string): Error {
  const error: { text?: string; notes?: { text: string }[] } | undefined = Object(
    jsonIn(output),
  ).error
  if (!error?.text) return new Error(`Wrangler said: ${errorOutput || output}`)
  const notes = error.notes ?? []
  return new Error([error.text, ...notes.map(({ text }) => text)].join(' '))
}

function runWrangler(args: readonly string[]): Promise<Reply[]> {
  const env = { ...process.env, NO_COLOR: '1', WRANGLER_HIDE_BANNER: 'true' }
  return new Promise((resolve, reject) => {
    const child = execFile(
      process.execPath,
      args,
      { env, maxBuffer: 2 ** 28 },
      (failed, output, errorOutput) => {
        const replies = jsonIn(output)
        if (!failed && Array.isArray(replies)) {
          resolve(replies)
        } else {
          reject(failureOf(output, errorOutput))
        }
      },
    )
    child.stdin?.end()
  })
}

async function runAsFile(args: readonly string[], sql: string): Promise<Reply[]> {
  const folder = mkdtempSync(join(tmpdir(), 'skep-d1-'))
  const file = join(folder, 'batch.sql')
  try {
    writeFileSync(file, sql)
    return await runWrangler([...args, `--file=${file}`])
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/**
 * Cloudflare cuts a command into statements with a splitter that breaks many triggers. A file is
 * imported by SQLite's own rules instead. That blocks the database while it lasts, and gives no
 * rows.
 */
const isTrigger = ({ sql }: Statement) => /^CREATE\b[^(]*?\bTRIGGER\b/i.test(sql)

/**
 * `args` are those of Node up to the SQL. A batch goes as one text, which D1 runs as one
 * transaction.
 */
export function wranglerDriver(args: readonly string[]): Driver {
  async function batch(_client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    const texts: string[] = []
    const positions = statements.map(inlined).map(({ before, sql, after }) => {
      texts.push(...before, sql, ...after)
      return texts.length - after.length - 1
    })
    const sql = texts.map((text) => `${text};`).join('\n')
    const needsFile = Buffer.byteLength(sql) > longestCommand || statements.some(isTrigger)
    const replies = await (needsFile
      ? runAsFile(args, sql)
      : runWrangler([...args, `--command=${sql}`]))
    return positions.map((at) => {
      const objects = replies[at]?.results ?? []
      return { rows: objects.map(Object.values), columns: [], changes: 0 }
    })
  }
  async function execute(client: unknown, statement: Statement): Promise<Result> {
    const [result] = await batch(client, [statement])
    return result as Result
  }
  return {
    name: 'd1',
    // Values are written into the text, so their number has no limit.
    dialect: { ...sqliteDialect, maxValues: Number.POSITIVE_INFINITY },
    wranglerMigrations: true,
    open: () => ({}),
    execute,
    batch,
  }
}
