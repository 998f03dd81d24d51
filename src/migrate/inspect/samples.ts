// Reads samples of each table's values, for what the types of its columns leave open.
import { chunk, type Result } from '../../orm/internal.ts'
import type { Send } from '../ddl/send.ts'

export interface TypedColumn {
  readonly name: string
  readonly type: string
}

/** A select, and what its rows tell about some columns. */
export interface Sample<Finding> {
  readonly sql: string
  readonly parse: (rows: Result['rows']) => (readonly [TypedColumn, Finding])[]
}

/**
 * Each request to D1 starts Wrangler anew, so selects travel together. This many characters fit on
 * every system's command line.
 */
const maxRequestLength = 20_000

/** Gives no rows for a select that fails: an account may see a table that it may not read. */
async function rowsOfEach(read: Send, texts: readonly string[]): Promise<Result['rows'][]> {
  try {
    return (await read(texts)).map(({ rows }) => rows)
  } catch {
    if (texts.length === 1) {
      return [[]]
    }
    const all: Result['rows'][] = []
    for (const text of texts) {
      all.push(...(await rowsOfEach(read, [text])))
    }
    return all
  }
}

/** What the samples tell about each column. */
export async function takeSamples<Finding>(
  read: Send,
  samples: readonly Sample<Finding>[],
): Promise<Map<TypedColumn, Finding>> {
  const texts = samples.map(({ sql }) => sql)
  const results: Result['rows'][] = []
  for (const request of chunk(texts, maxRequestLength, (text) => text.length)) {
    results.push(...(await rowsOfEach(read, request)))
  }
  return new Map(samples.flatMap(({ parse }, at) => parse(results[at] ?? [])))
}
