import type { ResolveContext } from '../resolve/context.ts'
import type { Condition } from '../resolve/expressions.ts'
import { newContext } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import { newCompiler } from '../sql/compile/select.ts'
import { mark, type Statement } from '../sql/contract/statement.ts'
import { columnNode, type Select } from '../tree/nodes.ts'
import { keySelect, wordsTable } from './key-selects.ts'
import { conditionBy, isTerm } from './matches.ts'
import { type IndexTable, markerSign } from './table.ts'
import { type Documents, insertInto, statementOf } from './write-words.ts'

/** Where it helps against deadlocks, the select locks its rows in the order of their keys. */
function inLockOrder({ dialect }: Runner, rows: Select): Select {
  if (!dialect.locksRows || dialect.locksGaps || rows.slice) return rows
  return { ...rows, order: [{ expression: columnNode(rows.model.keyColumn), descending: false }] }
}

/** Rows of the index that note a set of documents for the length of one batch. */
export class Markers {
  readonly #runner: Runner
  readonly #table: IndexTable
  /** Each set has a word of its own, so that it never waits for the locks on another. */
  readonly #word = markerSign + crypto.randomUUID()
  readonly #from: string

  constructor(runner: Runner, table: IndexTable) {
    this.#runner = runner
    this.#table = table
    this.#from = wordsTable(runner.dialect, table)
  }

  #value(context: ResolveContext): string {
    return this.#runner.dialect.parameter(this.#table.word, mark(context.add(this.#word)))
  }

  #isMarker(context: ResolveContext): string {
    return `word = ${this.#value(context)}`
  }

  /** Marks the documents whose keys a select gives. */
  adding(context: ResolveContext, keys: string): Statement {
    const markers = `SELECT ${this.#value(context)}, c0, '', 0 FROM (${keys}) _k`
    const sql = `${insertInto(this.#runner, this.#table)} ${markers}`
    return statementOf(this.#runner, this.#table, context, sql)
  }

  /** Locks and marks the rows that a write has as its target. */
  addingRows(context: ResolveContext, rows: Select): Statement {
    const keys = newCompiler(this.#runner.dialect).select(inLockOrder(this.#runner, rows))
    return this.adding(context, keys)
  }

  removing(): Statement {
    const { dialect } = this.#runner
    const context = newContext(this.#runner)
    // Only the form of a delete that can join takes an index hint.
    const target = dialect.joinsToWrite
      ? `_w FROM ${this.#from}`
      : `FROM ${dialect.quote(this.#table.model.table)}`
    const sql = `DELETE ${target} WHERE ${this.#isMarker(context)}`
    return statementOf(this.#runner, this.#table, context, sql)
  }

  /** True for the marked documents. */
  readonly condition: Condition = conditionBy((context) => ({
    node: 'some',
    path: '',
    via: [this.#table.hop],
    tests: [isTerm(context, this.#table, { word: this.#word, isPrefix: false })],
    keys: [keySelect(this.#from, this.#isMarker(context))],
  }))

  /** The marked documents, which all have the first text. */
  readonly documents: Documents = (context) =>
    `SELECT document_id AS c0, 0 AS c1 FROM ${this.#from} WHERE ${this.#isMarker(context)} LIMIT ${Number.MAX_SAFE_INTEGER}`
}
