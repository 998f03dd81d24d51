// From a schema and the files so far to the files to add. Writing them is left to the caller.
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
import { type AskRename, settleRenames } from './plan/renames.ts'
import { reverse } from './plan/reverse.ts'
import {
  noTables,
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
  const fault = `${gone} is gone, and ${candidates.join(', ')} ${candidates.length > 1 ? 'are' : 'is'} new.`
  const remedy = `If it was renamed, pass --rename ${gone}=${candidates.length > 1 ? 'NAME' : candidates[0]}; if not, --no-rename --allow-data-loss.`
  throw new SkepError('MIGRATION_RENAME_UNCLEAR', `${fault} ${remedy}`)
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

  #next(schema: AnySchema): Snapshot {
    const follows = [...this.#snapshots.keys()].at(-1) ?? null
    return { ...noTables, follows, foreignKeys: this.#foreignKeys, tables: describeTables(schema) }
  }

  #nameFor(words: string): string {
    const label = words
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\d]+/gu)
      ?.join('_')
      .slice(0, 60)
    return `${`${numberOf(this.#names.at(-1) ?? '0') + 1}`.padStart(4, '0')}_${label ?? 'changes'}`
  }

  #filesOf(name: string, changes: Changes | undefined, dialects = this.dialects): NewFile[] {
    const ways = { up: changes, down: changes && reverse(changes) }
    return dialects.flatMap((dialect) =>
      (['up', 'down'] as const).map((direction): NewFile => {
        const way = ways[direction]
        return [
          scriptPath(this.#folder, dialect, name, direction),
          way ? scriptText(way, dialect) : emptyScriptText(direction),
        ]
      }),
    )
  }

  #snapshotFile(name: string, snapshot: Snapshot): NewFile {
    return [snapshotPath(this.#folder, name), snapshotText(snapshot)]
  }

  /** What the schema has that no migration makes, a line for each change. */
  drift(schema: AnySchema): string[] {
    return summarize(diff(this.#last, this.#next(schema)))
  }

  /** The files that a dialect lacks: all of them when it is new, and those of a migration made on a branch without it. */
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
      const before = this.#snapshots.get(snapshot.follows ?? '') ?? noTables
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
    const { askRename = refuseToGuess, allowDataLoss } = options
    const before = this.#last
    const bare = this.#next(schema)
    const renamed = {
      ...bare,
      renames: await settleRenames(before.tables, bare.tables, options.renames ?? [], askRename),
    }
    const after = {
      ...renamed,
      fills: (options.fills ?? []).map((text) => parseFill(schema, diff(before, renamed), text)),
    }
    const changes = diff(before, after)
    const [summary, losses] = [summarize(changes), lossesOf(changes)]
    if (!summary.length) return undefined
    if (losses.length && !allowDataLoss) {
      const remedy = 'Pass --allow-data-loss if that is meant.'
      throw new SkepError(
        'MIGRATION_DESTRUCTIVE',
        `This migration destroys ${losses.join(', ')}. ${remedy}`,
      )
    }
    const name = this.#nameFor(
      options.name ?? (after.follows ? `${summary[0]}${summary[1] ? ' and more' : ''}` : 'initial'),
    )
    const warnings = unfilled(changes).map(
      (column) =>
        `${column} is required and has no default, so this applies only while its table is empty. Otherwise delete these files, and give it a default or pass --fill ${column}=VALUE.`,
    )
    return {
      name,
      summary,
      warnings,
      files: [...this.#filesOf(name, changes), this.#snapshotFile(name, after)],
    }
  }
}
