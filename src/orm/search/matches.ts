// The condition of a search. It becomes tests on related rows, which the planner treats as any
// others.
import type { ResolveContext } from '../resolve/context.ts'
import { Condition, type Namespace } from '../resolve/expressions.ts'
import { inList } from '../resolve/lookups.ts'
import { matchText } from '../resolve/text-lookups.ts'
import type { Dialect } from '../sql/contract/dialect.ts'
import { columnNode, type SomeNode, type Test } from '../tree/nodes.ts'
import { documentsOfRarest } from './rarest-word.ts'
import { searchedTable } from './searched.ts'
import type { IndexTable } from './table.ts'
import { type Term, termsOf } from './words/split.ts'

/** A test on a row of the index. */
export function isTerm(context: ResolveContext, table: IndexTable, { word, isPrefix }: Term): Test {
  const left = columnNode(table.word)
  if (isPrefix) return matchText(context, left, 'startswith', word)
  return { node: 'compare', left, comparison: '=', right: context.add(word) }
}

/**
 * It leaves out the words of fields that are no longer indexed, which stay until the next build.
 */
export function isInFields(
  context: ResolveContext,
  table: IndexTable,
  only?: readonly string[],
): Test {
  const fields = [...table.weights.keys()].filter(({ name }) => only?.includes(name) ?? true)
  return inList(
    context,
    columnNode(table.field),
    fields.map(({ column }) => column),
  )
}

/** The indexes that were searched in each statement, at any depth. */
const searchedIn = new WeakMap<ResolveContext, readonly IndexTable[]>()

/** Whether anything that the context has resolved so far searches this index. */
export function hasSearched(context: ResolveContext, table: IndexTable): boolean {
  return searchedIn.get(context)?.includes(table) ?? false
}

function resolveMatches(
  context: ResolveContext,
  table: IndexTable,
  terms: readonly Term[],
  only: readonly string[] | undefined,
): Test {
  const [first, second] = terms
  if (!first) return { node: 'or', tests: [] }
  searchedIn.set(context, [...(searchedIn.get(context) ?? []), table])
  const hasEntry = (...tests: Test[]): SomeNode => ({
    node: 'some',
    path: '',
    via: [table.hop],
    tests,
  })
  const inFields = isInFields(context, table, only)
  const tests = terms.map((term) => hasEntry(isTerm(context, table, term), inFields))
  // Resolving knows the database only as a backend, but each of those is a dialect.
  const dialect = context.backend as Dialect
  const needsStart = !dialect.planner.plansSubqueries && (second || first.isPrefix)
  // Of equally narrow tests the planner starts at the first.
  if (needsStart) {
    tests.unshift({ ...hasEntry(), keys: documentsOfRarest(context, dialect, table, terms) })
  }
  return { node: 'and', tests }
}

/** The terms of whatever a request may have sent. */
export function termsIn(text: unknown): Term[] {
  return typeof text === 'string' ? termsOf(text) : []
}

/** A condition that brings the code which resolves it. */
export function conditionBy(
  resolve: (context: ResolveContext, namespace: Namespace) => Test,
): Condition {
  // To code that looks inside conditions, an `or` is one that fixes no field.
  return Object.assign(new Condition('or', []), { '~resolve': resolve })
}

/** With `only`, just those of the indexed fields are searched. */
export function hasTerms(terms: readonly Term[], only?: readonly string[]): Condition {
  return conditionBy((context, namespace) =>
    resolveMatches(context, searchedTable(namespace, 'matches'), terms, only),
  )
}

/**
 * True for the rows that have every word of the text, each in any field of the model's search
 * index. Case and Latin accents are ignored, and a `*` right after a word makes it a prefix. No
 * text is an error, and one without a word matches nothing.
 *
 * @example
 * db.Post.filter(matches('honey bee*')) // finds "Beekeepers sell HONEY"
 */
export function matches(text: string | null | undefined): Condition {
  return hasTerms(termsIn(text))
}
