// What each dialect provides to write a migration's SQL, and what the three have in common.
import {
  type ColumnDescription as Column,
  type Dialect,
  foldAlphabets,
  foldsInto,
} from '../../orm/internal.ts'
import type { DdlDialect } from '../ddl/dialects.ts'
import type { Note } from '../files/notes.ts'
import type { Changes } from '../plan/diff.ts'

/** A statement, a statement with its note, or a comment on those that follow. */
export type Line =
  string | { readonly sql: string; readonly note: Note } | { readonly comment: string }

export const noted = (note: Note, ...statements: readonly string[]): Line[] =>
  statements.map((sql) => ({ sql, note }))

/** How values of one family are checked and read as another. The arguments and results are SQL. */
export interface Casts {
  /** The most digits that a decimal holds. */
  readonly digits: number
  length(text: string): string
  /** Text with A to Z in lower case. Other letters may be left as they are. */
  lower(text: string): string
  /**
   * Finishes what `lower` began, on the `folded` columns of the select `rows`. Only MySQL needs
   * that, since elsewhere a unique index that fails undoes the whole migration.
   */
  foldedRows?(rows: string, plain: readonly string[], folded: readonly string[]): string
  /** A number as one that can be rounded and compared exactly. */
  number(value: string, from: Column): string
  text(value: string, from: Column): string
  /** Holds where a number has more decimals than `scale`. */
  tooFine(number: string, scale: number): string
  /** Conditions that hold where a value is not of that kind. */
  notNumber(text: string): string
  notDate(text: string): string
  notJson(text: string): string
  notMidnight(time: string, from: Column): string
}

export interface SqlWriter {
  readonly ddl: DdlDialect
  readonly check: Dialect['check']
  readonly casts: Casts
  /**
   * Statements that fill a folded copy from its field, for every letter that the ORM folds. It
   * takes quoted names.
   */
  fold(table: string, copy: string, field: string): string[]
  /** The whole migration, except the checks on the rows that come before it. */
  render(changes: Changes): Line[]
}

export const tooFine: Casts['tooFine'] = (number, scale) =>
  `round(${number}, ${scale}) <> ${number}`

export const numberPattern = "'^-?[0-9]*[.]?[0-9]+$'"
export const datePattern = "'^[0-9]{4}-[0-9]{2}-[0-9]{2}$'"

/** `SqlWriter.fold` for a dialect whose queries can fold all of Unicode. */
export function foldingBy({ foldAll }: Dialect): SqlWriter['fold'] {
  return (table, copy, field) => {
    const [from, to] = foldAlphabets(foldsInto())
    const alphabets = `WITH skep_letters(skep_upper, skep_lower) AS (SELECT '${from}', '${to}')`
    const folded = foldAll(
      `${table}.${field}`,
      '(SELECT skep_upper FROM skep_letters)',
      '(SELECT skep_lower FROM skep_letters)',
    )
    return [`${alphabets}\nUPDATE ${table} SET ${copy} = ${folded}`]
  }
}

/**
 * The renames that lead to a new name. One that differs only in case counts as taken, so that takes
 * two.
 */
export function renameSteps(from: string, to: string): [string, string][] {
  if (from === to) return []
  if (from.toLowerCase() !== to.toLowerCase()) return [[from, to]]
  return [
    [from, 'skep_renamed'],
    ['skep_renamed', to],
  ]
}

export const section = (comment: string, statements: readonly Line[]): Line[] =>
  statements.length ? [{ comment }, ...statements] : []
