import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import { type Driver, maintenanceSessionOf, type Session, sessionOf } from '../../orm/internal.ts'
import { type Direction, numberedFiles, scriptPath } from '../files/layout.ts'
import { checksumOf, readScript, type Script } from '../files/script.ts'
import { atomicEngine } from './atomic.ts'
import { type Engine, type Pause, pauser, type Step } from './engine.ts'
import { type Applied, History } from './history.ts'
import { withStepwiseEngine } from './stepwise.ts'

/** Where migrations and their history are. */
export interface FolderOptions {
  /** The folder that has one for each dialect, from the app's own. The default is `migrations`. */
  readonly folder?: string
  /** On D1, the `migrations_table` of Wrangler's config, if it sets one. */
  readonly wranglerTable?: string
}

/** What `migrate` and `rollback` share. */
export interface RunOptions extends FolderOptions {
  /** Changes nothing, and gives the SQL that would run. */
  readonly dryRun?: boolean
  /** Changes the history without running the SQL, for changes that were made another way. */
  readonly fake?: boolean
  /** The most seconds to wait for another runner on MySQL or an SQLite file: 600 unless set. */
  readonly wait?: number
  /** Is told in a sentence of each migration as it starts, and of any wait. */
  readonly onProgress?: (message: string) => void
}

/** What a run did, or with `dryRun` would do. */
export interface MigrationReport {
  /** The migrations, in the order in which they ran. */
  readonly names: string[]
  /** Their SQL. Before the first run it starts with that of the history table. */
  readonly sql: string
}

/** The part of a `db` that migrations use. */
export type Migratable = { readonly driver: Driver }

const sameNames = (a: Applied, b: Applied) =>
  a.entries.size === b.entries.size && [...a.entries.keys()].every((name) => b.entries.has(name))

function report(steps: readonly Step[], { entries, setup }: Applied): MigrationReport {
  const scripts = steps.map(({ name, script }) => {
    const rest = script.statements.slice(entries.get(name)?.progress?.done ?? 0)
    return `-- ${script.path}\n${rest.map(({ sql }) => `${sql};\n`).join('')}`
  })
  const sql = [...(steps.length ? setup : []).map((text) => `${text};\n`), ...scripts].join('\n')
  return { names: steps.map(({ name }) => name), sql }
}

/** One database with its migrations. */
export class Runner {
  readonly names: readonly string[]
  readonly checksums = new Map<string, string>()
  readonly #session: Session
  readonly #files: Files
  readonly #folder: string
  readonly #options: RunOptions
  readonly #history: History
  readonly #pause: Pause
  readonly #atomic: Engine

  constructor(db: Migratable, files: Files, options: RunOptions) {
    const { folder = 'migrations', wait = 600, wranglerTable, onProgress } = options
    const { dialect, name } = db.driver
    this.#session = maintenanceSessionOf(db)
    this.#files = files
    this.#folder = folder.replace(/\/+$/, '')
    this.#options = options
    this.#history = new History(dialect.name, name === 'd1', wranglerTable)
    this.#pause = pauser(wait * 1000, () =>
      onProgress?.('Waiting for another process to finish with the database'),
    )
    this.#atomic = atomicEngine(this.#session, sessionOf(db), this.#history, this.#pause)
    this.names = numberedFiles(files, `${this.#folder}/${dialect.name}`, '.sql')
    if (this.names.length) return
    const remedy = `Run skep makemigrations --dialect ${dialect.name}. On Workers, add the folder to the Data rule of wrangler.toml.`
    throw new SkepError(
      'MIGRATIONS_NOT_FOUND',
      `There are no migrations in ${this.#folder}/${dialect.name}. ${remedy}`,
    )
  }

  pathOf(name: string, direction: Direction): string {
    return scriptPath(this.#folder, this.#session.dialect.name, name, direction)
  }

  script(name: string, direction: Direction): Script | undefined {
    return readScript(this.#files, this.pathOf(name, direction), this.#session.dialect.name)
  }

  /** Reads the files and the history, and changes nothing. */
  async load(): Promise<Applied> {
    for (const name of this.names) {
      this.checksums.set(name, await checksumOf(this.script(name, 'up')?.text ?? ''))
    }
    return this.#history.read(this.#atomic.read)
  }

  step(name: string, direction: Direction, script: Script): Step {
    return {
      name,
      direction,
      script,
      checksum: this.checksums.get(name) ?? '',
      fake: !!this.#options.fake,
    }
  }

  /** Runs the steps that `choose` picks. It is asked again whenever another runner has moved the history. */
  async run(choose: (applied: Applied) => Step[]): Promise<MigrationReport> {
    const applied = await this.load()
    const steps = choose(applied)
    const settled = !steps.length && !this.#history.reconcile(applied, this.checksums).length
    if (this.#options.dryRun || settled) return report(steps, applied)
    const advance = async (engine: Engine, known: Applied) =>
      report(await this.#advance(engine, known, choose), applied)
    if (this.#session.dialect.name !== 'mysql') return advance(this.#atomic, applied)
    return withStepwiseEngine(this.#session, this.#history, this.#pause, async (engine) =>
      advance(engine, await this.#history.read(engine.read)),
    )
  }

  async #advance(
    engine: Engine,
    applied: Applied,
    choose: (applied: Applied) => Step[],
  ): Promise<Step[]> {
    const steps = choose(applied)
    const setup = [...applied.setup, ...this.#history.reconcile(applied, this.checksums)]
    if (setup.length) await engine.write(setup)
    for (const [at, step] of steps.entries()) {
      const verb = step.direction === 'up' ? 'Applying' : 'Rolling back'
      this.#options.onProgress?.(`${verb} ${step.name}${step.fake ? ' in the history only' : ''}`)
      try {
        await engine.apply(step, applied)
      } catch (error) {
        const now =
          engine === this.#atomic
            ? await this.#history.read(engine.read).catch(() => applied)
            : applied
        if (sameNames(now, applied)) throw error
        return [...steps.slice(0, at), ...(await this.#advance(engine, now, choose))]
      }
      if (step.direction === 'down') {
        applied.entries.delete(step.name)
      } else {
        applied.entries.set(step.name, { checksum: step.checksum, appliedAt: '' })
      }
    }
    return steps
  }
}
