// The SQL of search that differs between databases. It is apart from the dialects of queries, so
// that an app without search ships none of it.
import type { ResolveContext } from '../resolve/context.ts'
import type { Column } from '../schema/model.ts'
import type { Dialect } from '../sql/contract/dialect.ts'
import { mark } from '../sql/contract/statement.ts'
import { sequenceOf } from '../sql/dialects/postgres.ts'

/** A word on its way into the index. `text` is the position of its text among those of a write. */
export type Entry = readonly [text: number, word: string, field: string, score: number]

interface SearchDialect {
  /** The most entries in one statement. */
  readonly maxEntries: number
  /** Follows the table's name, where rows must be found by their word. */
  readonly byWord: string
  /** A select of the entries, with their members named `c0` to `c3`. */
  entries(context: ResolveContext, entries: readonly Entry[]): string
  /** The automatic key of the row at `position`, from 0, among the `count` just inserted. */
  newKey(dialect: Dialect, key: Column, count: number, position: string): string
  /** Makes an insert of words keep those that are there, and write only scores that differ. */
  keepExisting(table: string): string
}

const asJson = (context: ResolveContext, entries: readonly Entry[]) =>
  mark(context.add(JSON.stringify(entries)))

const onConflict = (table: string) =>
  `ON CONFLICT (word, document_id, field) DO UPDATE SET score = excluded.score WHERE ${table}.score <> excluded.score`

const sqlite: SearchDialect = {
  // An entry takes at most about 250 bytes, and D1 takes 2 MB in a value.
  maxEntries: 5000,
  byWord: '',
  entries: (context, entries) =>
    `SELECT value->>0 AS c0, value->>1 AS c1, value->>2 AS c2, value->>3 AS c3 FROM json_each(${asJson(context, entries)})`,
  newKey: (dialect, { model, column }, count, position) =>
    `${dialect.lastKey(model.table, column).recall(count - 1)} + ${position}`,
  keepExisting: onConflict,
}

const postgres: SearchDialect = {
  maxEntries: 20_000,
  byWord: '',
  entries: (context, entries) =>
    `SELECT (value->>0)::int AS c0, value->>1 AS c1, value->>2 AS c2, (value->>3)::int AS c3 FROM jsonb_array_elements(${asJson(context, entries)}::text::jsonb)`,
  newKey(_dialect, key, count, position) {
    // One row may have a RETURNING clause of its own, so it cannot have `remembering` around it.
    if (count === 1) return `(SELECT currval(${sequenceOf(key.model.table, key.column)}))`
    return `(SELECT current_setting('skep.keys')::bigint[])[${position} + 1]`
  },
  keepExisting: onConflict,
}

const mysql: SearchDialect = {
  // Vitess has no JSON_TABLE, so each entry is a select, and the server holds them all in memory.
  maxEntries: 500,
  // It may prefer to scan the other index, and a write would then lock every row.
  byWord: ' FORCE INDEX (PRIMARY)',
  entries(context, entries) {
    // Literals may differ in their collations, which a UNION would refuse.
    const bytes = (text: string) => `CAST(${mark(context.add(text))} AS BINARY)`
    const selects = entries.map(
      ([text, word, field, score]) =>
        `SELECT ${text} AS c0, ${bytes(word)} AS c1, ${bytes(field)} AS c2, ${score} AS c3`,
    )
    return selects.join(' UNION ALL ')
  },
  // An insert of a known number of rows takes its keys in one run.
  newKey: (_dialect, _key, _count, position) =>
    `LAST_INSERT_ID() + ${position} * @@auto_increment_increment`,
  keepExisting: () => 'ON DUPLICATE KEY UPDATE score = VALUES(score)',
}

export const searchDialects: Record<Dialect['name'], SearchDialect> = { sqlite, postgres, mysql }
