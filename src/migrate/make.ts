// Makes migrations. The last snapshot and the schema are compared (plan/), and the changes are
// written as SQL for each dialect (write/). This gives the new files as text, and the caller saves
// them.

import { SkepError } from '../base/errors.ts'
import type { Files } from '../base/host.ts'
import { describeTables } from '../orm/internal.ts'
import {
  type DialectName,
  dialectNames,
  inOrder,
  numberedFiles,
  numberOf,
  scriptPath,
} from './files/layout.ts'
import { type Changes, diff } from './plan/diff.ts'
import { parseFill } from './plan/fills.ts'
import { nextTables, readOnlyTables } from './plan/read-only.ts'
import { type AskRename, settleRenames } from './plan/renames.ts'
import { reverse } from './plan/reverse.ts'
import { searchWarnings } from './plan/search-indexes.ts'
import {
  noTables,
  type Rename,
  readSnapshots,
  type Snapshot,
  snapshotPath,
  snapshotText,
} from './plan/snapshot.ts'
import { lossesOf, summarize, unfilled } from './plan/summary.ts'
import { emptyScriptText, scriptText } from './write/script-text.ts'

type AnySchema = { readonly models: object }
type NewFile = readonly [path: string, text: string]

export interface FolderSettings {
  /** Dialects to write, beside those that have files. */
  readonly dialects?: readonly DialectName[]
  /** Whether the MySQL files have foreign keys. The default is as before. */
  readonly foreignKeys?: boolean
}

export interface MakeOptions {
  readonly name?: string
  /** As `old=new` or `table.old=new`. */
  readonly renames?: readonly string[]
  /** As `table.column=value`. */
  readonly fills?: readonly string[]
  /** Without it, whatever might be a rename is refused. */
  readonly askRename?: AskRename
  readonly allowDataLoss?: boolean
}

/** A migration that is yet to be written. */
export interface Draft {
  readonly name: string
  readonly summary: readonly string[]
  readonly warnings: readonly string[]
  readonly files: readonly NewFile[]
}

const refuseToGuess: AskRename = (gone, candidates) => {
  const isSingle = candidates.length === 1
  const problem = `${gone} is gone, and ${candidates.join(', ')} ${isSingle ? 'is' : 'are'} new.`
  const remedy = `If it was renamed, pass --rename ${gone}=${isSingle ? candidates[0] : 'NAME'}; if not, --no-rename --allow-data-loss.`
  throw new SkepError('MIGRATION_RENAME_UNCLEAR', `${problem} ${remedy}`)
}

function checkLosses(changes: Changes): void {
  const losses = lossesOf(changes)
  if (!losses.length) return
  const message = `This migration destroys ${losses.join(', ')}. Pass --allow-data-loss if that is meant.`
  throw new SkepError('MIGRATION_DESTRUCTIVE', message)
}

const unfilledWarning = (column: string) =>
  `${column} is required and has no default, so this applies only while its table is empty. Otherwise delete these files, and give it a default or pass --fill ${column}=VALUE.`

/** What a migration is called unless the user names it. */
function wordsFor(snapshot: Snapshot, [first, second]: readonly string[]): string {
  if (!snapshot.follows) return 'initial'
  return second ? `${first} and more` : `${first}`
}

/** The migrations that an app has so far. */
export class MigrationFolder {
  /** The dialects that have files, and any that are asked for. */
  readonly dialects: readonly DialectName[]
  readonly #folder: string
  readonly #snapshots: Map<string, Snapshot>
  readonly #scripts: Map<DialectName, string[]>
  readonly #names: string[]
  readonly #foreignKeys: boolean

  constructor(files: Files, folder: string, { dialects = [], foreignKeys }: FolderSettings = {}) {
    this.#folder = folder
    this.#snapshots = readSnapshots(files, folder)
    this.#scripts = new Map(
      dialectNames.map((dialect) => [
        dialect,
        numberedFiles(files, `${folder}/${dialect}`, '.sql'),
      ]),
    )
    this.#names = [
      ...new Set([...this.#snapshots.keys(), ...[...this.#scripts.values()].flat()]),
    ].sort(inOrder)
    this.dialects = dialectNames.filter(
      (dialect) => dialects.includes(dialect) || this.#scripts.get(dialect)?.length,
    )
    this.#foreignKeys = foreignKeys ?? this.#last.foreignKeys
    // With no MySQL files yet, the setting holds from the first migration on.
    if (this.#scripts.get('mysql')?.length) return
    for (const [name, snapshot] of this.#snapshots) {
      this.#snapshots.set(name, { ...snapshot, foreignKeys: this.#foreignKeys })
    }
  }

  get #last(): Snapshot {
    return [...this.#snapshots.values()].at(-1) ?? noTables
  }

  #next(schema: AnySchema, renames: readonly Rename[] = []): Snapshot {
    const follows = [...this.#snapshots.keys()].at(-1) ?? null
    const tables = nextTables(this.#last.tables, schema, renames)
    return { ...noTables, follows, foreignKeys: this.#foreignKeys, renames, tables }
  }

  #nameFor(words: string): string {
    const label = words
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\d]+/gu)
      ?.join('_')
      .slice(0, 60)
    const last = this.#names.at(-1)
    const number = last === undefined ? 1 : numberOf(last) + 1
    return `${String(number).padStart(4, '0')}_${label ?? 'changes'}`
  }

  /**
   * Both ways of a migration in each dialect. Without `changes` they are left to be written by
   * hand.
   */
  #filesOf(name: string, changes: Changes | undefined, dialects = this.dialects): NewFile[] {
    const undoing = changes && reverse(changes)
    return dialects.flatMap((dialect): NewFile[] => [
      [
        scriptPath(this.#folder, dialect, name, 'up'),
        changes ? scriptText(changes, dialect) : emptyScriptText('up'),
      ],
      [
        scriptPath(this.#folder, dialect, name, 'down'),
        undoing ? scriptText(undoing, dialect) : emptyScriptText('down'),
      ],
    ])
  }

  #snapshotFile(name: string, snapshot: Snapshot): NewFile {
    return [snapshotPath(this.#folder, name), snapshotText(snapshot)]
  }

  /** What the schema has that no migration makes, a line for each change. */
  drift(schema: AnySchema): string[] {
    return summarize(diff(this.#last, this.#next(schema)))
  }

  /**
   * The files that a dialect lacks: all of them when it is new, and those of a migration made on a
   * branch without it.
   */
  missing(): Draft[] {
    return this.#names.flatMap((name) => {
      const lacking = this.dialects.filter((dialect) => !this.#scripts.get(dialect)?.includes(name))
      if (!lacking.length) return []
      const summary = [`add its files for ${lacking.join(', ')}`]
      const snapshot = this.#snapshots.get(name)
      if (!snapshot) {
        const warnings = [
          `${name} was written by hand, so its new files are empty. Write their SQL too.`,
        ]
        return { name, summary, warnings, files: this.#filesOf(name, undefined, lacking) }
      }
      const before =
        snapshot.follows === null ? noTables : (this.#snapshots.get(snapshot.follows) as Snapshot)
      const files = this.#filesOf(name, diff(before, snapshot), lacking)
      return { name, summary, warnings: [], files: [...files, this.#snapshotFile(name, snapshot)] }
    })
  }

  /** Files to fill in by hand, next in the order. */
  empty(words = 'data'): Draft {
    const name = this.#nameFor(words)
    return { name, summary: [], warnings: [], files: this.#filesOf(name, undefined) }
  }

  /** The migration that brings the last snapshot to the schema, if they differ. */
  async draft(schema: AnySchema, options: MakeOptions = {}): Promise<Draft | undefined> {
    const { renames = [], fills = [], askRename = refuseToGuess } = options
    const before = this.#last
    const tables = [...describeTables(schema), ...readOnlyTables(before.tables, schema)]
    let after = this.#next(schema, await settleRenames(before.tables, tables, renames, askRename))
    // Which columns can be filled depends on the renames.
    const unfilledChanges = diff(before, after)
    after = { ...after, fills: fills.map((text) => parseFill(schema, unfilledChanges, text)) }
    const changes = diff(before, after)
    const summary = summarize(changes)
    if (!summary.length) return undefined
    if (!options.allowDataLoss) checkLosses(changes)
    const name = this.#nameFor(options.name ?? wordsFor(after, summary))
    return {
      name,
      summary,
      warnings: [...unfilled(changes).map(unfilledWarning), ...searchWarnings(changes)],
      files: [...this.#filesOf(name, changes), this.#snapshotFile(name, after)],
    }
  }
}
