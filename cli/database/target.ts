import type { Driver } from '../../src/orm/internal.ts'

/** The database that a command works on. */
export interface Target {
  readonly driver: Driver
  /** What to call it in messages. It has no credentials. */
  readonly label: string
  /** The `migrations_table` of Wrangler's config, if that sets one. */
  readonly wranglerTable?: string
  close?(): unknown
}

/**
 * What to do about an SQLite file that is not there: make it, use an empty database instead, or
 * fail.
 */
export type IfMissing = 'create' | 'empty' | 'refuse'
