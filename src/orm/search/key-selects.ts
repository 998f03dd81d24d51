// Selects of documents by their words, written as SQL so that the database has one way to run them.
import type { Dialect } from '../sql/contract/dialect.ts'
import type { RawNode } from '../tree/nodes.ts'
import { searchDialects } from './dialects.ts'
import type { IndexTable } from './table.ts'

/** The index's table under the name `_w`, to be read by word. */
export function wordsTable(dialect: Dialect, { model }: IndexTable): string {
  return `${dialect.quote(model.table)} _w${searchDialects[dialect.name].byWord}`
}

/**
 * One of the `keys` of a test on related rows. `from` has `_w`, and `where` has marks for values.
 */
export function keySelect(from: string, where: string): RawNode {
  // Splitting at NUL gives text and slot numbers in turn.
  const pieces = `_w.document_id AS c0 FROM ${from} WHERE ${where}`
    .split('\0')
    .map((piece, index) => (index % 2 ? ({ slot: Number(piece), form: 'plain' } as const) : piece))
  return { node: 'raw', pieces, key: undefined }
}
