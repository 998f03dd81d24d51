import type { Expression, Select } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import type { Planned, Planner } from '../plan/planner.ts'
import type { Aliases, Source } from './from-clause.ts'

/** The compiler of one statement, as the files that compile its parts see it. */
export interface Compiling {
  readonly dialect: Dialect
  readonly aliases: Aliases
  readonly planner: Planner
  /** What the statement sorts by, at any depth. */
  readonly sorted: Expression[]
  /** The row that each subquery around the present place is run for. The innermost is last. */
  readonly outerRows: Source[]
  /** Whether a window has been compiled. It would see other rows if its select were split. */
  hasWindow: boolean
  /** See `SelectTraits`. */
  nestsInAggregate: boolean
  expression(node: Expression, source: Source): string
  /** The condition that all the tests pass on a row of `source`. */
  condition(tests: readonly Planned[], source: Source): string
  /** A select that feeds other SQL. Its values are named `c0`, `c1` and so on. */
  select(select: Select): string
}
