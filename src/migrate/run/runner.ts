// Runs migrations against one database. `migrate` and `rollback` choose the steps from the history.
// An engine then adapts each step to the real tables, applies it and records it: atomic.ts where
// DDL can be rolled back, and stepwise.ts where it cannot.
import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import { maintenanceSessionOf, type Session, sessionOf } from '../../orm/internal.ts'
import { ddlDialects } from '../ddl/dialects.ts'
import type { Migratable } from '../ddl/send.ts'
import { type Direction, numberedFiles, scriptPath } from '../files/layout.ts'
import { checksumOf, readScript, type Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import { atomicEngine, previewAtomic } from './atomic.ts'
import type { Engine, Step } from './engine.ts'
import { type Applied, History } from './history.ts'
import { LockWait } from './lock-wait.ts'
import { previewStepwise, withStepwiseEngine } from './stepwise.ts'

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
  /** Is called with a sentence as each migration starts, and when the run has to wait. */
  readonly onProgress?: (message: string) => void
}

/** What a run did, or with `dryRun` would do. */
export interface MigrationReport {
  /** The migrations, in the order in which they ran. */
  readonly names: string[]
  /** Their SQL. Before the first run it starts with that of the history table. */
  readonly sql: string
}

/** Picks the steps to run, given the history. */
type ChooseSteps = (applied: Applied) => Step[]

interface StepReport {
  readonly step: Step
  readonly statements: readonly FileStatement[]
  readonly remark?: string
}

const unadaptedRemark =
  'As it is written. Print it again once those above are applied, to see it fitted to the real tables.'

function report(done: readonly StepReport[], setup: readonly string[]): MigrationReport {
  const scripts = done.map(({ step, statements, remark }) => {
    const comments = remark ? [step.script.path, remark] : [step.script.path]
    // A step that is only recorded shows the SQL that it stands for.
    const shown = step.fake ? step.script.statements : statements
    return [...comments.map((text) => `-- ${text}\n`), ...shown.map(({ sql }) => `${sql};\n`)].join(
      '',
    )
  })
  const setupTexts = done.length ? setup.map((text) => `${text};\n`) : []
  return { names: done.map(({ step }) => step.name), sql: [...setupTexts, ...scripts].join('\n') }
}

const hasSameNames = (a: Applied, b: Applied) =>
  a.entries.size === b.entries.size && [...a.entries.keys()].every((name) => b.entries.has(name))

/** One database with its migrations. */
export class Runner {
  readonly names: readonly string[]
  /** The checksum of each migration's way up, once `load` has run. */
  readonly checksums = new Map<string, string>()
  readonly #session: Session
  readonly #files: Files
  readonly #folder: string
  readonly #options: RunOptions
  readonly #history: History
  readonly #wait: LockWait
  readonly #atomic: Engine
  readonly #commitsDdl: boolean

  constructor(db: Migratable, files: Files, options: RunOptions) {
    const { folder = 'migrations', wait = 600, wranglerTable, onProgress } = options
    const dialect = db.driver.dialect.name
    this.#session = maintenanceSessionOf(db)
    this.#files = files
    this.#folder = folder.replace(/\/+$/, '')
    this.#options = options
    this.#history = new History(db.driver, wranglerTable)
    this.#wait = new LockWait(wait * 1000, () =>
      onProgress?.('Waiting for another process to finish with the database'),
    )
    this.#atomic = atomicEngine(this.#session, sessionOf(db), this.#history, this.#wait)
    this.#commitsDdl = ddlDialects[dialect].commitsDdl
    this.names = numberedFiles(files, `${this.#folder}/${dialect}`, '.sql')
    if (this.names.length) return
    const remedy = `Run skep makemigrations --dialect ${dialect}. On Workers, add the folder to the Data rule of wrangler.toml.`
    throw new SkepError(
      'MIGRATIONS_NOT_FOUND',
      `There are no migrations in ${this.#folder}/${dialect}. ${remedy}`,
    )
  }

  pathOf(name: string, direction: Direction): string {
    return scriptPath(this.#folder, this.#session.dialect.name, name, direction)
  }

  /** A file that is not there reads as an empty one. */
  script(name: string, direction: Direction): Script {
    return readScript(this.#files, this.pathOf(name, direction), this.#session.dialect.name)
  }

  /** Reads the files and the history, and changes nothing. */
  async load(): Promise<Applied> {
    for (const name of this.names) {
      this.checksums.set(name, await checksumOf(this.script(name, 'up').text))
    }
    return this.#history.read(this.#atomic.read)
  }

  step(name: string, direction: Direction, script: Script): Step {
    return {
      name,
      direction,
      script,
      checksum: this.#checksumOf(name),
      fake: this.#options.fake === true,
    }
  }

  /**
   * Runs the steps that `choose` picks. It is asked again whenever another runner has changed the
   * history.
   */
  async run(choose: ChooseSteps): Promise<MigrationReport> {
    const applied = await this.load()
    const { setup } = applied
    const steps = choose(applied)
    if (this.#options.dryRun) return report(await this.#preview(steps, applied), setup)
    if (!steps.length && !this.#reconcile(applied).length) return report([], setup)
    if (!this.#commitsDdl) return report(await this.#advance(this.#atomic, applied, choose), setup)
    return withStepwiseEngine(this.#session, this.#history, this.#wait, async (engine) => {
      const underLock = await this.#history.read(engine.read)
      return report(await this.#advance(engine, underLock, choose), setup)
    })
  }

  /** The error for a migration that is in the history and not among the files. */
  missingFile(name: string): SkepError {
    const message = `${name} is applied, but ${this.pathOf(name, 'up')} is not there. Restore it, or roll it back from a checkout that has it.`
    return new SkepError('MIGRATION_MISSING', message)
  }

  #checksumOf(name: string): string {
    const checksum = this.checksums.get(name)
    if (checksum === undefined) throw this.missingFile(name)
    return checksum
  }

  #reconcile(applied: Applied): string[] {
    return this.#history.reconcile(applied, (name) => this.#checksumOf(name))
  }

  /**
   * Only the first step can be adapted, since the tables that the others will meet are not there
   * yet.
   */
  async #preview([first, ...later]: readonly Step[], applied: Applied): Promise<StepReport[]> {
    if (!first) return []
    const preview = this.#commitsDdl ? previewStepwise : previewAtomic
    const statements = await preview(this.#atomic.read, this.#session.driver, first, applied)
    const unadapted = later.map((step) => ({
      step,
      statements: step.script.statements,
      remark: step.script.statements.some(({ note }) => note) ? unadaptedRemark : undefined,
    }))
    return [{ step: first, statements }, ...unadapted]
  }

  async #advance(engine: Engine, applied: Applied, choose: ChooseSteps): Promise<StepReport[]> {
    const steps = choose(applied)
    const setup = [...applied.setup, ...this.#reconcile(applied)]
    if (setup.length) await engine.write(setup)
    const done: StepReport[] = []
    for (const step of steps) {
      const verb = step.direction === 'up' ? 'Applying' : 'Rolling back'
      this.#options.onProgress?.(`${verb} ${step.name}${step.fake ? ' in the history only' : ''}`)
      try {
        done.push({ step, statements: await engine.apply(step, applied) })
      } catch (error) {
        if (engine.isExclusive) throw error
        const now = await this.#history.read(engine.read).catch(() => applied)
        if (hasSameNames(now, applied)) throw error
        // Another runner was faster, so go on from where it has come to.
        return [...done, ...(await this.#advance(engine, now, choose))]
      }
      if (step.direction === 'down') {
        applied.entries.delete(step.name)
      } else {
        applied.entries.set(step.name, {
          checksum: step.checksum,
          appliedAt: new Date().toISOString(),
        })
      }
    }
    return done
  }
}
