// Finds documents by their values, for writes that cannot know their keys or their present texts.
import type { ResolveContext } from '../resolve/context.ts'
import { nullTest } from '../resolve/lookups.ts'
import { call } from '../resolve/operands.ts'
import { queryOf } from '../resolve/query.ts'
import { resolveSelect } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import { newCompiler } from '../sql/compile/select.ts'
import { chunk } from '../sql/contract/statement.ts'
import { columnNode, type Expression, flatShape, type Test } from '../tree/nodes.ts'
import type { IndexTable } from './table.ts'
import type { Documents } from './write-words.ts'

/** A document that may exist, and a text for one of its fields. */
export interface Candidate {
  /** A test of its key, or of another unique set. */
  find(context: ResolveContext): Test
  readonly text: SqlValue
}

/** A select tests each of its rows against each candidate, so it should not have too many. */
const candidatesPerSelect = 50

/** In UTF-16 units, as for an insert. */
const textsPerSelect = 500_000

/** The candidates in runs that each fit one select. */
export function inRuns(candidates: readonly Candidate[]): Candidate[][] {
  const runs = chunk(candidates, textsPerSelect, ({ text }) => `${text}`.length)
  return runs.flatMap((run) => chunk(run, candidatesPerSelect))
}

function hasText(context: ResolveContext, field: Column, text: SqlValue): Test {
  const stored = columnNode(field)
  if (text === null) return nullTest(stored, true)
  // The column's own collation may take different texts for equal.
  const type = { kind: 'text', name: field.name, model: field.model } as const
  const left: Expression = {
    node: 'call',
    function: 'text',
    type,
    nullable: true,
    operands: [stored],
  }
  return { node: 'compare', left, comparison: '=', right: context.add(text) }
}

/**
 * The documents that the candidates find, locked. With `compared`, a document counts only if that
 * field holds the candidate's text. Giving it the words of that text is then right, whoever wrote
 * it.
 */
export function documentsAmong(
  { dialect }: Runner,
  { owner }: IndexTable,
  candidates: readonly Candidate[],
  compared?: Column,
): Documents {
  return (context, needed) => {
    const found = candidates.flatMap(({ find, text }, position) => {
      // Compared texts are long, and none can overrule another, so only those in use are sent.
      if (compared && needed && !needed.has(position)) return []
      const test = find(context)
      const tests = compared ? [test, hasText(context, compared, text)] : [test]
      return { position, test, whole: { node: 'and', tests } as const }
    })
    const query = {
      ...queryOf(owner),
      limit: Number.MAX_SAFE_INTEGER,
      // The key order keeps two writers from locking the same rows in different orders.
      lock: 'noKeyUpdate',
      skipsScope: true,
    } as const
    const shape = flatShape([
      { name: 'key', expression: columnNode(owner.keyColumn) },
      {
        name: 'text',
        expression: lastPassing(context, owner.keyColumn, found),
      },
    ])
    const where = [{ node: 'or', tests: found.map(({ test }) => test) } as const]
    return newCompiler(dialect).select({ ...resolveSelect(context, query, shape, false), where })
  }
}

/**
 * The position of the last test that passes. Of two rows of an upsert that clash, the later wins.
 */
function lastPassing(
  context: ResolveContext,
  { model }: Column,
  found: readonly { position: number; whole: Test }[],
): Expression {
  const typed = { type: { kind: 'int', name: 'position', model }, nullable: true } as const
  const cases = found.map(({ position, whole: test }): Expression => {
    const value: Expression = { node: 'value', ...typed, slot: context.add(position) }
    return { node: 'when', ...typed, test, operands: [value] }
  })
  return call('coalesce', typed.type, cases.reverse(), true)
}
