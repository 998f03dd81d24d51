// What the adapters of the three dialects are given, and what they give back.
import { SkepError } from '../../base/errors.ts'
import type { Send } from '../ddl/send.ts'
import type { DialectName } from '../files/layout.ts'
import type { Note, Operation } from '../files/notes.ts'
import type { Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import { hasName, parse } from './syntax.ts'

export interface Adaptation {
  /** Run before the migration's first statement, and fail if it must not start. */
  readonly checks: readonly FileStatement[]
  /** What runs in place of a statement. One that is not here runs as it is written. */
  readonly replacements: ReadonlyMap<FileStatement, readonly string[]>
}

export type Adapter = (migration: Migration, read: Send) => Promise<Adaptation>

export interface NotedStatement<Op extends Operation = Operation> {
  readonly statement: FileStatement
  readonly note: Note<Op>
}

const droppableKinds = [
  'TRIGGER',
  'VIEW',
  'INDEX',
  'KEY',
  'TABLE',
  'COLUMN',
  'CONSTRAINT',
  'CHECK',
  'POLICY',
]

/** The names after DROP TRIGGER, DROP FOREIGN KEY and the like. */
function namesDroppedBy({ sql }: FileStatement, dialect: DialectName): string[] {
  const fillers = ['IF', 'EXISTS', 'FOREIGN', 'MATERIALIZED']
  const nodes = parse(sql, dialect).filter(({ word }) => !fillers.includes(word))
  return nodes.flatMap(({ word }, at) => {
    const isDrop = word === 'DROP' && droppableKinds.some((kind) => kind === nodes[at + 1]?.word)
    return (isDrop && nodes[at + 2]?.name) || []
  })
}

/** One migration's file, read for what it means to change. */
export class Migration {
  readonly dialect: DialectName
  /** The statements that have notes, in order. */
  readonly noted: readonly NotedStatement[]
  readonly #path: string
  readonly #droppedByHand: string[]

  constructor({ path, statements }: Script, dialect: DialectName) {
    this.dialect = dialect
    this.#path = path
    this.noted = statements.flatMap((statement) =>
      statement.note ? { statement, note: statement.note } : [],
    )
    const firstChange = statements.findIndex(({ note }) => note && note.op !== 'guard')
    this.#droppedByHand = statements
      .slice(0, Math.max(firstChange, 0))
      .filter(({ sql }) => /^(DROP|ALTER)\b/i.test(sql))
      .flatMap((statement) => namesDroppedBy(statement, dialect))
  }

  /** The notes of these operations, those within an SQLite rebuild too. */
  find<Op extends Operation>(...ops: Op[]): NotedStatement<Op>[] {
    const all = this.noted.flatMap(({ statement, note }) => {
      const notes = note.op === 'recreateTable' ? [note, ...note.drops] : [note]
      return notes.map((one) => ({ statement, note: one }))
    })
    return all.filter(({ note }) => ops.some((op) => op === note.op)) as NotedStatement<Op>[]
  }

  /** The tables that the notes speak of. */
  get tables(): string[] {
    const names = this.noted.flatMap(({ note }) => {
      if (note.op === 'addForeignKey') return [note.table, note.parent.table]
      return 'table' in note ? note.table : []
    })
    return [...new Set(names)]
  }

  get droppedTables(): string[] {
    return this.find('dropTable').map(({ note }) => note.table)
  }

  droppedColumns(table: string): string[] {
    return this.find('dropColumn').flatMap(({ note }) =>
      hasName([note.table], table) ? note.column : [],
    )
  }

  /**
   * Whether SQL that was added at the top of the file drops something, or its table, before the
   * changes start.
   */
  dropsByHand({ name, table }: { name?: string; table?: string }): boolean {
    return hasName(this.#droppedByHand, name) || hasName(this.#droppedByHand, table)
  }

  refuse(statement: FileStatement, reason: string): never {
    const message = `${this.#path}:${statement.line}: ${reason} Nothing was changed.`
    throw new SkepError('MIGRATION_REFUSED', message)
  }

  /** Refuses a change that would break or lose `obstacle`, which the schema does not describe. */
  refuseOver(statement: FileStatement, change: string, obstacle: string): never {
    const remedy =
      'Drop that at the top of this file, and make it again at the end if it is still wanted.'
    return this.refuse(
      statement,
      `${change} would break ${obstacle}, which the schema does not describe. ${remedy}`,
    )
  }
}
