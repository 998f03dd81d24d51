// What the runner asks of the two ways of applying a migration.
import type { Send } from '../ddl/send.ts'
import type { Direction } from '../files/layout.ts'
import type { Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import type { Applied } from './history.ts'

/** One migration, in one direction. */
export interface Step {
  readonly name: string
  readonly direction: Direction
  readonly script: Script
  /** The checksum of its way up. */
  readonly checksum: string
  /** Whether it is only recorded. */
  readonly fake: boolean
}

export interface Engine {
  readonly read: Send
  readonly write: Send
  /**
   * Whether it keeps other runners out. If not, a step can fail because another runner was faster.
   */
  readonly isExclusive: boolean
  /**
   * Applies and records a step, and gives the statements that ran. It fails if the history is no
   * longer `applied`.
   */
  apply(step: Step, applied: Applied): Promise<FileStatement[]>
}
