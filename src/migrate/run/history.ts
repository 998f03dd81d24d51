// The record of what is applied. Every statement here has its values written in, so that Wrangler can carry it too.
import type { Result, TableDescription } from '../../orm/internal.ts'
import { createTable } from '../ddl.ts'
import { type DdlDialect, ddlDialects } from '../ddl-dialects.ts'
import { checkFormat, type DialectName, type Direction, format } from '../files/layout.ts'

export const historyTable = 'skep_migrations'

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

/** How far a migration has come, on a database that cannot undo DDL. */
export interface Progress {
  readonly direction: Direction
  /** How many statements are applied, and the checksum of those and of any that is in flight. */
  readonly done: number
  readonly checksum: string
  /** While DDL runs: a digest of the tables that it names, from before it began. */
  readonly before?: string
}

export interface Entry {
  /** Absent for one that Wrangler applied and skep has not seen since. */
  readonly checksum?: string
  readonly appliedAt: string
  readonly progress?: Progress
}

export interface Applied {
  readonly entries: Map<string, Entry>
  /** The names in Wrangler's table. It is absent where that table plays no part. */
  readonly wrangler?: ReadonlySet<string>
  /** Statements that make the tables, if they are missing. */
  readonly setup: readonly string[]
}

export type Read = (texts: readonly string[]) => Promise<readonly Result[]>

export class History {
  readonly #dialect: DialectName
  readonly #ddl: DdlDialect
  readonly #isD1: boolean
  readonly #wranglerName: string
  readonly #wrangler: string

  constructor(dialect: DialectName, isD1: boolean, wranglerTable = 'd1_migrations') {
    this.#dialect = dialect
    this.#ddl = ddlDialects[dialect]
    this.#isD1 = isD1
    this.#wranglerName = wranglerTable
    this.#wrangler = this.#ddl.quote(wranglerTable)
  }

  async read(read: Read): Promise<Applied> {
    const names = this.#dialect === 'sqlite' ? [historyTable, this.#wranglerName] : [historyTable]
    const [found] = await read([this.#ddl.columnsIn(names.map(this.#ddl.text).join(', '))])
    const [hasOwn, hasTheirs] = names.map((name) => found?.rows.some((row) => row[0] === name))
    const results = await read([
      ...(hasOwn
        ? [`SELECT name, format, checksum, applied_at, progress FROM ${historyTable}`]
        : []),
      ...(hasTheirs ? [`SELECT name, applied_at FROM ${this.#wrangler}`] : []),
    ])
    const entries = new Map<string, Entry>()
    for (const row of (hasTheirs && results.at(-1)?.rows) || []) {
      const appliedAt = `${row[1]}`.replace(/ (.*)/, 'T$1.000Z')
      entries.set(`${row[0]}`.replace(/\.sql$/, '').normalize(), { appliedAt })
    }
    const wrangler = hasTheirs || this.#isD1 ? new Set(entries.keys()) : undefined
    for (const row of (hasOwn && results[0]?.rows) || []) {
      checkFormat(Number(row[1]), `The row of ${row[0]} in ${historyTable}`)
      const progress = row[4] ? JSON.parse(`${row[4]}`) : undefined
      entries.set(`${row[0]}`, { checksum: `${row[2]}`, appliedAt: `${row[3]}`, progress })
    }
    const columns =
      'id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, applied_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP NOT NULL'
    const setup = [
      ...(hasOwn ? [] : createTable(this.#ddl, description)),
      ...(wrangler && !hasTheirs
        ? [`CREATE TABLE IF NOT EXISTS ${this.#wrangler} (${columns})`]
        : []),
    ]
    return { entries, wrangler, setup }
  }

  add(name: string, checksum: string, appliedAt = new Date().toISOString()): string {
    const values = [name, checksum, appliedAt].map(this.#ddl.text).join(', ')
    return `INSERT INTO ${historyTable} (name, checksum, applied_at, format) VALUES (${values}, ${format})`
  }

  /** Its name is unique there, so of skep and Wrangler at once only one can commit. */
  addForWrangler(name: string): string {
    return `INSERT INTO ${this.#wrangler} (name) VALUES (${this.#ddl.text(`${name}.sql`)})`
  }

  remove(name: string): string {
    return `DELETE FROM ${historyTable} WHERE name = ${this.#ddl.text(name)}`
  }

  removeForWrangler(name: string): string {
    return `DELETE FROM ${this.#wrangler} WHERE name = ${this.#ddl.text(`${name}.sql`)}`
  }

  /** Notes progress, or without any that the migration is whole. */
  update(name: string, checksum: string, progress?: Progress): string {
    const { text } = this.#ddl
    const values = `checksum = ${text(checksum)}, progress = ${progress ? text(JSON.stringify(progress)) : 'NULL'}`
    return `UPDATE ${historyTable} SET ${values} WHERE name = ${text(name)}`
  }

  /** Statements that bring skep's table and Wrangler's to the same names. */
  reconcile({ entries, wrangler }: Applied, checksums: ReadonlyMap<string, string>): string[] {
    if (!wrangler) return []
    const missing = [...entries].flatMap(([name, { checksum, appliedAt }]) => {
      if (checksum === undefined) return this.add(name, checksums.get(name) ?? '', appliedAt)
      return wrangler.has(name) ? [] : this.addForWrangler(name)
    })
    return missing.map((insert) => `${insert} ON CONFLICT DO NOTHING`)
  }
}
