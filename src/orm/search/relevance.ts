import type { ValueForm } from '../operations/field-of.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { Computed, type Place } from '../resolve/expressions.ts'
import { inList } from '../resolve/lookups.ts'
import { call } from '../resolve/operands.ts'
import type { Subject } from '../schema/values.ts'
import { columnNode, type Expression, type Test } from '../tree/nodes.ts'
import { isInFields, isTerm, termsIn } from './matches.ts'
import { searchedTable } from './searched.ts'
import type { IndexTable } from './table.ts'
import type { Term } from './words/split.ts'

/** The score of one of the row's entries, times the weight of its field. */
function weightedScore(context: ResolveContext, table: IndexTable, type: Subject): Expression {
  const constant = (value: number): Expression => ({
    node: 'value',
    type,
    nullable: false,
    slot: context.add(value),
  })
  const weighted = [...table.weights].filter(([, weight]) => weight !== 1)
  const field = columnNode(table.field, [table.hop])
  const cases = weighted.map(([{ column }, own]): Expression => {
    const test: Test = { node: 'compare', left: field, comparison: '=', right: context.add(column) }
    return { node: 'when', type, nullable: true, test, operands: [constant(own)] }
  })
  const weight = call('coalesce', type, [...cases, constant(1)], false)
  return call('*', type, [columnNode(table.score, [table.hop]), weight], false)
}

/** Adds in pairs, since SQLite limits the depth of an expression. */
function total(type: Subject, parts: readonly Expression[]): Expression {
  const [only, second] = parts
  if (only && !second) return only
  const half = Math.floor(parts.length / 2)
  const halves = [total(type, parts.slice(0, half)), total(type, parts.slice(half))]
  return call('+', type, halves, false)
}

function resolveRelevance({ context, namespace, name }: Place, terms: readonly Term[]): Expression {
  const table = searchedTable(namespace, 'relevance')
  const type = { kind: 'int', name, model: table.owner } as const
  const value = weightedScore(context, table, type)
  const inFields = isInFields(context, table)
  const sumWhere = (test: Test): Expression => {
    const where = { node: 'and', tests: [test, inFields] } as const
    const via = [table.hop]
    return {
      node: 'aggregate',
      function: 'sum',
      type,
      nullable: false,
      grouped: false,
      via,
      value,
      where,
    }
  }
  // Each prefix has a sum of its own. Under an `or`, the database would read all of the row's
  // words.
  const prefixes = terms.filter(({ isPrefix }) => isPrefix)
  const words = terms.filter(({ isPrefix }) => !isPrefix).map(({ word }) => word)
  const tests = prefixes.map((term) => isTerm(context, table, term))
  if (words.length || !tests.length) tests.push(inList(context, columnNode(table.word), words))
  return total(type, tests.map(sumWhere))
}

/**
 * How well a row fits a search, as a whole number for `annotate`. Each word of the text adds the
 * weight of each field that has it, and adds it once more each time that its count there doubles.
 * Other rows play no part.
 *
 * @example
 * db.Post.filter(matches(q)).annotate({ score: relevance(q) }).orderBy('-score')
 */
export function relevance(text: string | null | undefined): Computed<ValueForm<number>> {
  const terms = termsIn(text)
  return new Computed((place) => resolveRelevance(place, terms))
}
