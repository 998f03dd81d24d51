// The table that records which migrations are applied. On D1, Wrangler keeps a table of its own,
// and skep keeps the two in step. Every statement here has its values written in, so Wrangler can
// carry it.
import type { Dialect, Driver, TableDescription } from '../../orm/internal.ts'
import { type DdlDialect, ddlDialects } from '../ddl/dialects.ts'
import { query, type Send, selectAll } from '../ddl/send.ts'
import { createTable } from '../ddl/statements.ts'
import { checkFormat, type Direction, format } from '../files/layout.ts'

const historyTable = 'skep_migrations'

const description: TableDescription = {
  name: historyTable,
  columns: [
    { name: 'name', kind: 'string', maxLength: 255, nullable: false },
    { name: 'format', kind: 'int32', nullable: false },
    { name: 'checksum', kind: 'string', maxLength: 64, nullable: false },
    { name: 'applied_at', kind: 'string', maxLength: 24, nullable: false },
    { name: 'progress', kind: 'text', nullable: true },
  ],
  primaryKey: ['name'],
  indexes: [],
  foreignKeys: [],
}

const ownRows = query(
  ['name', 'format', 'checksum', 'appliedAt', 'progress'],
  `SELECT name, format, checksum, applied_at, progress FROM ${historyTable}`,
)

const wranglerColumns =
  'id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL'

/** How far a migration has come, on a database that cannot undo DDL. */
export interface Progress {
  readonly direction: Direction
  /** How many statements are applied, and the checksum of those and of any that is in flight. */
  readonly done: number
  readonly checksum: string
  /** While DDL runs: a digest of the tables that it names, from before it began. */
  readonly before?: string
  /** Each statement that was adapted to the real tables, with what runs in its place. */
  readonly replacements?: readonly (readonly [written: string, adapted: readonly string[]])[]
}

export interface Entry {
  /** Absent for a migration that Wrangler applied and skep has not seen since. */
  readonly checksum?: string
  readonly appliedAt: string
  readonly progress?: Progress
}

/** The history as it was read. */
export interface Applied {
  readonly entries: Map<string, Entry>
  /** The names in Wrangler's table. It is absent where that table plays no part. */
  readonly wrangler?: ReadonlySet<string>
  /** Statements that make the tables, if they are missing. */
  readonly setup: readonly string[]
}

export class History {
  readonly #ddl: DdlDialect
  readonly #alwaysHasWrangler: boolean
  readonly #wranglerName: string
  readonly #wranglerTable: string

  constructor(driver: Driver, wranglerTable = 'd1_migrations') {
    this.#ddl = ddlDialects[driver.dialect.name]
    this.#alwaysHasWrangler = driver.wranglerMigrations === true
    this.#wranglerName = wranglerTable
    this.#wranglerTable = this.#ddl.quote(wranglerTable)
  }

  async read(read: Send): Promise<Applied> {
    const ddl = this.#ddl
    const names = ddl.runsInWrangler ? [historyTable, this.#wranglerName] : [historyTable]
    const { columns } = await selectAll(read, {
      columns: query(['table'], ddl.columnsIn(names.map(ddl.text).join(', '))),
    })
    const hasOwnTable = columns.some(({ table }) => table === historyTable)
    const hasWranglerTable = columns.some(({ table }) => table === this.#wranglerName)
    const wranglerRows = query(
      ['file', 'appliedAt'],
      `SELECT name, applied_at FROM ${this.#wranglerTable}`,
    )
    // One batch, so that no other runner comes between the two.
    const rows = await selectAll(read, {
      own: hasOwnTable ? ownRows : undefined,
      wrangler: hasWranglerTable ? wranglerRows : undefined,
    })

    const entries = new Map<string, Entry>()
    for (const { file, appliedAt } of rows.wrangler) {
      // Wrangler's times are in UTC, as in "2026-12-20 10:00:00".
      entries.set(file.replace(/\.sql$/, '').normalize(), {
        appliedAt: appliedAt.replace(/ (.*)/, 'T$1.000Z'),
      })
    }
    const wrangler =
      hasWranglerTable || this.#alwaysHasWrangler ? new Set(entries.keys()) : undefined
    for (const { name, checksum, appliedAt, progress, ...row } of rows.own) {
      checkFormat(Number(row.format), `The row of ${name} in ${historyTable}`)
      entries.set(name, {
        checksum,
        appliedAt,
        progress: progress ? JSON.parse(progress) : undefined,
      })
    }

    const setup = hasOwnTable ? [] : createTable(ddl, description, { ifNotExists: true })
    if (wrangler && !hasWranglerTable) {
      setup.push(`CREATE TABLE IF NOT EXISTS ${this.#wranglerTable} (${wranglerColumns})`)
    }
    return { entries, wrangler, setup }
  }

  /** Fails if another runner has added or removed a row since `applied` was read. */
  checkUnchanged({ entries }: Applied, dialect: Dialect): string {
    return `SELECT ${dialect.check(`(SELECT count(*) FROM ${historyTable}) = ${entries.size}`, 'skep_guard')}`
  }

  /** Statements that record a migration as applied or undone, in both tables. */
  record(
    { name, direction, checksum }: { name: string; direction: Direction; checksum: string },
    { wrangler }: Applied,
  ): string[] {
    const own = direction === 'up' ? this.add(name, checksum) : this.remove(name)
    if (!wrangler) return [own]
    return [own, direction === 'up' ? this.#addForWrangler(name) : this.#removeForWrangler(name)]
  }

  add(name: string, checksum: string, appliedAt = new Date().toISOString()): string {
    const values = [name, checksum, appliedAt].map(this.#ddl.text).join(', ')
    return `INSERT INTO ${historyTable} (name, checksum, applied_at, format) VALUES (${values}, ${format})`
  }

  remove(name: string): string {
    return `DELETE FROM ${historyTable} WHERE name = ${this.#ddl.text(name)}`
  }

  /** Notes progress, or without any that the migration is whole. */
  update(name: string, checksum: string, progress?: Progress): string {
    const { text } = this.#ddl
    const values = `checksum = ${text(checksum)}, progress = ${progress ? text(JSON.stringify(progress)) : 'NULL'}`
    return `UPDATE ${historyTable} SET ${values} WHERE name = ${text(name)}`
  }

  /** Statements that bring skep's table and Wrangler's to the same names. */
  reconcile({ entries, wrangler }: Applied, checksumOf: (name: string) => string): string[] {
    if (!wrangler) return []
    const inserts = [...entries].flatMap(([name, { checksum, appliedAt }]) => {
      if (checksum === undefined) return this.add(name, checksumOf(name), appliedAt)
      return wrangler.has(name) ? [] : this.#addForWrangler(name)
    })
    return inserts.map((insert) => `${insert} ON CONFLICT DO NOTHING`)
  }

  /**
   * A name is unique in Wrangler's table, so if both apply a migration at once, only one can
   * commit.
   */
  #addForWrangler(name: string): string {
    return `INSERT INTO ${this.#wranglerTable} (name) VALUES (${this.#ddl.text(`${name}.sql`)})`
  }

  #removeForWrangler(name: string): string {
    return `DELETE FROM ${this.#wranglerTable} WHERE name = ${this.#ddl.text(`${name}.sql`)}`
  }
}
