// What the writes of a model with a search index call. The code behind it is in ../search, and
// comes with the model's `search` option, so an app without one ships none of it.
import type { Condition } from '../resolve/expressions.ts'
import type { Query } from '../resolve/query.ts'
import type { Runner, Work } from '../run/work.ts'
import type { Column, Model, ModelInfo, ModelSearch } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import type { Statement } from '../sql/contract/statement.ts'
import type { Insert } from '../tree/writes.ts'
import type { NewRow } from './new-rows.ts'

/** One statement of an insert or an upsert: its rows, its tree, and the values of its slots. */
export interface SentInsert {
  readonly rows: readonly NewRow[]
  readonly insert: Insert
  readonly values: readonly SqlValue[]
}

export interface Indexing {
  /** They go right after the insert. */
  readonly statements: readonly Statement[]
  /** The form that the insert must take for them, as in `NewKeys`. */
  readonly remembering?: ((insert: string) => string) | undefined
}

export interface SearchHooks extends ModelSearch {
  /** The names of the indexed fields. */
  readonly fields: readonly string[]
  afterInsert(runner: Runner, sent: SentInsert): Indexing
  /** `update` makes the plain update, for the rows of the query that it is given. */
  aroundUpdate(
    runner: Runner,
    query: Query,
    changed: ReadonlyMap<Column, unknown>,
    update: (query: Query) => Work<number>,
  ): Work<number>
  aroundDelete(runner: Runner, query: Query, remove: (query: Query) => Work<number>): Work<number>
  /** For the admin: `matches` in just these fields, or undefined if the text has no word. */
  matching(text: string, fields: readonly string[]): Condition | undefined
}

export function searchOf(model: ModelInfo): SearchHooks | undefined {
  return (model as Model).search as SearchHooks | undefined
}
