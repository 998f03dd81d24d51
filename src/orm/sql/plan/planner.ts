// Chooses the form of a query's conditions, so that it reads few rows. It never changes a result.
// The rules, which docs/cheap-queries.md gives with examples:
//
// 1. One access drives the query: the one guessed to give the fewest rows. If that is a relation,
//    the related rows are searched first.
// 2. A query that wants only its first rows walks an index in their order instead, unless the
//    narrowest access is narrow enough for its goal. The index may be that of a joined table.
// 3. Every other to-many test is probed from each row if few rows reach it, or if no index helps
//    it. Otherwise its related rows are searched once.
// 4. A database without statistics is kept from using any index but the one that was chosen.
// 5. A query that asks only whether there is a row joins the related rows that drive it, and so
//    stops at the first of them.
//
// PostgreSQL makes most of these choices better by itself, so they are left to it.
import type { Column, Hop, Model } from '../../schema/model.ts'
import { containsTest, flatten, ownColumn } from '../../tree/inspect.ts'
import {
  type Comparison,
  columnNode,
  type Expression,
  type Goal,
  type KeyInNode,
  none,
  type Order,
  type RawNode,
  type Select,
  type Slot,
  type SomeNode,
  type Start,
  type Test,
  type ValueTest,
} from '../../tree/nodes.ts'
import type { PlannerTraits } from '../contract/dialect.ts'
import {
  type Access,
  accessesTo,
  breadthOf,
  lastHop,
  narrowest,
  ownEnd,
  readsOwnRow,
  sortingRelation,
  testsOnRelated,
} from './access.ts'
import { breadth } from './breadth.ts'
import { equalitiesBeforeCursor } from './cursor-start.ts'

/** Selects one column from the rows of a table that pass some tests. */
export interface KeySelect {
  readonly column: Column
  readonly tests: readonly Planned[]
  /** The select as SQL, to use instead. */
  readonly raw?: RawNode
}

/** A test, with a form chosen for each to-many test in it. */
export type Planned =
  | ValueTest
  | KeyInNode
  | RawNode
  | { readonly node: 'and' | 'or'; readonly tests: readonly Planned[] }
  | { readonly node: 'not' | 'unindexed'; readonly test: Planned }
  /** Looks for a related row from each row. With `exists` the database may do otherwise. */
  | {
      readonly node: 'probe' | 'exists'
      readonly via: readonly Hop[]
      readonly tests: readonly Planned[]
    }
  /** Runs the selects once, and tests a value of each row against what they give. */
  | {
      readonly node: 'search'
      readonly left: Expression
      readonly selects: readonly KeySelect[]
      /** Whether a row may be given once for each related row, so that a plain join will do. */
      readonly mayRepeat?: boolean
    }
  /** An equality that the database must take for a range of an index. See `cursor-start.ts`. */
  | { readonly node: 'asRange'; readonly left: Expression; readonly value: Slot }

export interface TablePlan {
  readonly tests: readonly Planned[]
  /** Whether an index gives the rows in their order. */
  readonly sorted: boolean
  /** Whether they are found by walking that index, so that no join may be read before it. */
  readonly walks: boolean
  /** The relation whose table is read first, since an index of that table has the order. */
  readonly firstJoin: Hop | undefined
  /** Whether the database must be kept from walking an index in their order. */
  readonly mustSort: boolean
  /** Columns that have one value in all the rows, and must lead the order even so. */
  readonly leading: readonly Expression[]
}

/** What is known of the rows on which a test is checked. */
interface Situation {
  /** How many there are. With `untilLimit` the read stops as soon as enough have passed. */
  readonly rows: 'one' | 'few' | 'untilLimit' | 'many'
  readonly negated?: boolean
  /** How many probes the test is inside. */
  readonly depth: number
  readonly start?: Start | undefined
}

/** Rule 2: the widest access that is still worth reading whole, and sorting. */
const widestWorthSorting: Record<Goal, number> = {
  all: breadth.broad,
  page: breadth.openRange,
  first: breadth.range,
  step: breadth.few,
  any: breadth.broad,
}

/** Each probe inside another multiplies the rows that can be read. */
const maxProbeDepth = 2

const opposites: Partial<Record<Comparison, Comparison>> = {
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
}

/** A flat list of tests that must all pass, with negations removed where that frees an index. */
export function conjuncts(tests: readonly Test[]): Test[] {
  return flatten(tests, 'and').flatMap((test) => {
    const [negated, second] = test.node === 'not' ? flatten([test.test], 'and') : none
    if (!negated || second) return [test]
    if (negated.node === 'not') return conjuncts([negated.test])
    if (negated.node !== 'compare' || negated.left.nullable) return [test]
    const comparison = typeof negated.right === 'number' && opposites[negated.comparison]
    return [comparison ? { ...negated, comparison } : test]
  })
}

const hasToMany = (test: Test) => containsTest(test, ({ node }) => node === 'some')

export class Planner {
  readonly #traits: PlannerTraits

  constructor(traits: PlannerTraits) {
    this.#traits = traits
  }

  /** The plan for the WHERE clause of a select. */
  table(select: Pick<Select, 'model' | 'where'> & Partial<Select>): TablePlan {
    const { model, groups, owner, hint, start } = select
    const tests = conjuncts(select.where)
    // The rows of groups are all read, whatever the order and the limit of the groups.
    const order = groups ? none : (select.order ?? none)
    const goal = this.#goalOf(select)
    const mayRepeat = goal === 'any'
    const accesses = accessesTo(model, tests, order)
    const inOrder = narrowest(accesses.filter(({ sorted }) => sorted))
    const best = chooseAccess(accesses, inOrder, goal, start)
    // PostgreSQL walks a joined table's index by itself, and MySQL would sort all the rows anyway.
    const mayWalkJoin = !this.#traits.hasStatistics && !hint && start !== 'related'
    const firstJoin = mayWalkJoin ? joinToWalk(order, best, goal) : undefined
    const chosen = firstJoin ? undefined : best

    const walksIndex = firstJoin !== undefined || (chosen !== undefined && chosen === inOrder)
    const stopsEarly = goal === 'any' || (goal !== 'all' && walksIndex)
    const situation: Situation = { rows: rowsReaching(chosen, stopsEarly), depth: 0, start }
    // Related rows reach their owners through a join that the select needs anyway.
    const keepsJoin = owner !== undefined && chosen?.tests.some((test) => isTestOf(owner, test))
    const search =
      chosen && !keepsJoin ? this.#searchFor(model, chosen, start, mayRepeat) : undefined
    const chosenTests = new Set(chosen?.tests)
    const candidates = hint ? none : accesses
    const needsRanges = this.#traits.ignoresBoundAfterEquality && !hint
    const ranges = needsRanges ? equalitiesBeforeCursor(chosen, order, select.cursor) : none
    const isPlanned = (test: Test) =>
      search ? chosenTests.has(test) : ranges.some((range) => range.test === test)
    const others = tests.filter((test) => !isPlanned(test))
    const planned = [
      ...ranges.map(({ left, value }) => ({ node: 'asRange', left, value }) as const),
      ...this.#checks(others, chosenTests, candidates, situation),
    ]

    const sorted = chosen ? chosen.sorted : inOrder !== undefined
    const searchIsSorted = search && order[0] && isSameOwnColumn(search.left, order[0].expression)
    const needsSort = chosen !== undefined && !sorted && !searchIsSorted
    return {
      tests: search ? [search, ...planned] : planned,
      sorted,
      walks: stopsEarly && order.length > 0,
      firstJoin,
      mustSort: needsSort && !hint && !this.#traits.hasStatistics,
      leading: ranges.map(({ left }) => left),
    }
  }

  /** The same for an update or a delete. These are not cached, so the common case is kept short. */
  write(rows: Select): readonly Planned[] {
    const [only, second] = flatten(rows.where, 'and')
    if (only?.node === 'compare' && !second && ownColumn(only.left)) return [only]
    return this.table({ ...rows, hint: undefined }).tests
  }

  /** The plan for the tests of a subquery, whose `tied` column equals a value of the outer row. */
  correlated(
    tied: Column,
    where: readonly Test[],
    situation: Situation = { rows: 'untilLimit', depth: 1 },
  ): Planned[] {
    const tests = conjuncts(where)
    const accesses = accessesTo(tied.model, tests, none, tied)
    // Any other index would be read whole again for each outer row, unless it gives one row.
    const isCheap = (access: Access) => {
      if (access.by === 'relation') return access.relatedBreadth === breadth.one
      return (
        access.breadth === breadth.one || (access.by === 'index' && access.matched.includes(tied))
      )
    }
    const chosenTests = new Set(accesses.filter(isCheap).flatMap((access) => access.tests))
    return this.#checks(tests, chosenTests, accesses, situation)
  }

  /** The plan for tests that choose no rows from a table, such as those of HAVING. */
  filters(tests: readonly Test[]): Planned[] {
    return conjuncts(tests).map((test) => this.#check(test, { rows: 'many', depth: 0 }))
  }

  /** The plan for tests that are part of a value, and so are checked on one row at a time. */
  perRow(tests: readonly Test[]): Planned[] {
    return conjuncts(tests).map((test) => this.#check(test, { rows: 'one', depth: 0 }))
  }

  #goalOf({ goal = 'all', groups, lock }: Partial<Select>): Goal {
    if (groups) return 'all'
    // The join of rule 5 would lock the related rows too.
    const canJoin = !lock && !this.#traits.plansSubqueries
    return goal === 'any' && !canJoin ? 'first' : goal
  }

  /**
   * Rule 1: the search that finds the chosen access's rows, unless the database can do without one.
   */
  #searchFor(model: Model, chosen: Access, start: Start | undefined, mayRepeat: boolean) {
    if (chosen.by === 'index') return undefined
    if (chosen.by === 'union') {
      const selects = chosen.branches.map((branch) => this.#keysOf(model, branch))
      return { node: 'search', left: columnNode(model.keyColumn), selects, mayRepeat } as const
    }
    const { hasStatistics, plansSubqueries } = this.#traits
    // Statistics come from indexes, so they say nothing of a test that has none.
    const isIndexedJoin = chosen.relatedBreadth < breadth.all && !chosen.tests.some(hasToMany)
    const isLeftToDatabase = plansSubqueries || (hasStatistics && isIndexedJoin)
    if (isLeftToDatabase && start !== 'related') return undefined
    return this.#search(chosen.some, mayRepeat)
  }

  #search(some: SomeNode, mayRepeat = false) {
    const column = lastHop(some).to
    const goal = mayRepeat ? 'any' : 'all'
    const { tests } = this.table({ model: column.model, where: testsOnRelated(some), goal })
    const selects = some.keys?.map((raw) => ({ column, tests, raw })) ?? [{ column, tests }]
    return { node: 'search', left: ownEnd(some), selects, mayRepeat } as const
  }

  /** Selects the keys of the rows that pass one branch of an `or`. */
  #keysOf(model: Model, branch: readonly Test[]): KeySelect {
    const [only, second] = branch
    // Related rows hold the keys themselves, which saves reading the model's own table.
    if (only?.node === 'some' && !second && only.via.length === 1 && !only.keys) {
      return this.#search(only).selects[0] as KeySelect
    }
    return { column: model.keyColumn, tests: this.table({ model, where: branch }).tests }
  }

  /** Plans each test. By rule 4, one that could use another index than the chosen one is hidden. */
  #checks(
    tests: readonly Test[],
    chosenTests: ReadonlySet<Test>,
    candidates: readonly Access[],
    situation: Situation,
  ): Planned[] {
    const indexable = new Set(
      this.#traits.hasStatistics ? none : candidates.flatMap((a) => a.tests),
    )
    return tests.map((test) => {
      if (chosenTests.has(test) && test.node === 'inSelect') return test
      const planned = this.#check(test, situation)
      const isOpaque = planned.node === 'probe' || planned.node === 'unindexed'
      const hides = indexable.has(test) && !chosenTests.has(test) && !isOpaque
      return hides ? { node: 'unindexed', test: planned } : planned
    })
  }

  /** The plan for a test that is checked on rows which something else has found. */
  #check(test: Test, situation: Situation): Planned {
    switch (test.node) {
      case 'and':
      case 'or': {
        const tests = flatten(test.tests, test.node).map((each) => this.#check(each, situation))
        return tests.length === 1 && tests[0] ? tests[0] : { node: test.node, tests }
      }
      case 'not':
        return {
          node: 'not',
          test: this.#check(test.test, { ...situation, negated: !situation.negated }),
        }
      case 'some':
        return this.#toMany(test, situation)
      case 'inSelect':
        return this.#traits.plansSubqueries ? test : { node: 'unindexed', test }
      default:
        return test
    }
  }

  #toMany(some: SomeNode, situation: Situation): Planned {
    const isLeftToDatabase = this.#traits.plansSubqueries && !situation.start
    if (!isLeftToDatabase && !this.#prefersProbe(some, situation)) {
      return { node: 'unindexed', test: this.#search(some) }
    }
    const inside: Situation = {
      rows: rowsInside(some, situation.rows),
      negated: situation.negated,
      depth: situation.depth + 1,
    }
    const tests = this.correlated(lastHop(some).to, testsOnRelated(some), inside)
    return { node: isLeftToDatabase ? 'exists' : 'probe', via: some.via, tests }
  }

  /** Rule 3. */
  #prefersProbe(some: SomeNode, { rows, negated, depth, start }: Situation): boolean {
    // A search cannot see the outer row on MySQL. On SQLite it can, and it nests less deeply.
    if (readsOwnRow(some)) return this.#traits.nestsDeeply || depth < maxProbeDepth
    if (start) return start === 'self'
    if (depth >= maxProbeDepth) return false
    if (!some.tests.length || rows === 'one') return true
    const related = breadthOf(lastHop(some).to.model, testsOnRelated(some))
    if (related === breadth.one) return false
    if (sharesRelatedRows(some)) return rows === 'few' && related > breadth.range
    if (rows === 'few') return true
    // Few rows pass a rare test, so the limit is far off. Nearly all pass its negation.
    if (rows === 'untilLimit') return negated || related > breadth.few
    return related === breadth.all
  }
}

/** Rules 1 and 2. It gives nothing where no index helps. */
function chooseAccess(
  accesses: readonly Access[],
  inOrder: Access | undefined,
  goal: Goal,
  start: Start | undefined,
): Access | undefined {
  const isRelated = (access: Access) => access.by !== 'index' && access.tests.some(hasToMany)
  const forced = start === 'related' && narrowest(accesses.filter(isRelated))
  if (forced) return forced
  const best = narrowest(start === 'self' ? accesses.filter((each) => !isRelated(each)) : accesses)
  if (goal === 'all' || !inOrder) return best && best.breadth < breadth.all ? best : undefined
  // MySQL reads a union whole, even where one row would do.
  const widest = widestWorthSorting[goal === 'any' && best?.by === 'union' ? 'first' : goal]
  return best && best.breadth <= widest ? best : inOrder
}

/** Rule 2, for an order by a field of a joined table. */
function joinToWalk(
  order: readonly Order[],
  best: Access | undefined,
  goal: Goal,
): Hop | undefined {
  if (goal === 'all' || (best && best.breadth <= widestWorthSorting[goal])) return undefined
  return sortingRelation(order)
}

function rowsReaching(chosen: Access | undefined, stopsEarly: boolean): Situation['rows'] {
  if (chosen?.breadth === breadth.one) return 'one'
  if (chosen && chosen.breadth <= breadth.range) return 'few'
  return stopsEarly ? 'untilLimit' : 'many'
}

/** How many related rows a probe visits in all. */
function rowsInside(some: SomeNode, outside: Situation['rows']): Situation['rows'] {
  if (outside === 'one') return 'few'
  return sharesRelatedRows(some) ? 'many' : outside
}

/** As in `author__posts`: many rows lead to the same related rows, and probes would repeat work. */
function sharesRelatedRows({ via }: SomeNode): boolean {
  return via.some(({ forward }) => forward)
}

function isTestOf(owner: NonNullable<Select['owner']>, test: Test): boolean {
  return 'left' in test && test.left.node === 'column' && test.left.column === owner.column
}

function isSameOwnColumn(a: Expression, b: Expression): boolean {
  return ownColumn(a) !== undefined && ownColumn(a) === ownColumn(b)
}
