// A query with its names resolved and its values replaced by slot numbers. Equal trees compile to equal SQL.
import type { Column, Hop, Model } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'

export type AggregateFunction = 'count' | 'countDistinct' | 'sum' | 'avg' | 'min' | 'max' | 'exists'

interface Typed {
  readonly type: Subject
  readonly nullable: boolean
}

export interface ColumnNode extends Typed {
  readonly node: 'column'
  /** To-one hops. */
  readonly via: readonly Hop[]
  readonly column: Column
}

export interface AggregateNode extends Typed {
  readonly node: 'aggregate'
  readonly function: AggregateFunction
  /** Whether it spans the rows of a group, and not just one row's related rows. */
  readonly grouped: boolean
  readonly via: readonly Hop[]
  readonly column: Column
  /** Speaks of the model that holds `column`. */
  readonly where: Test | undefined
}

/** Text with its case folded: wholly for sorting, or just enough to compare with one term. */
export interface FoldNode extends Typed {
  readonly node: 'fold' | 'foldAll'
  readonly of: Expression
  readonly slots: readonly number[]
}

export type Expression = ColumnNode | AggregateNode | FoldNode

export type Comparison =
  '=' | '>' | '>=' | '<' | '<=' | 'equals' | 'contains' | 'startswith' | 'endswith'

/** Some row at the end of `via`, whose last hop alone is to-many, passes all the tests. */
export interface SomeNode {
  readonly node: 'some'
  readonly id: string
  readonly via: readonly Hop[]
  readonly tests: Test[]
}

export type Test =
  | SomeNode
  | { readonly node: 'and' | 'or'; readonly tests: readonly Test[] }
  | { readonly node: 'not'; readonly test: Test }
  | { readonly node: 'null'; readonly left: Expression }
  | {
      readonly node: 'compare'
      readonly left: Expression
      readonly comparison: Comparison
      readonly right: number | Expression
    }
  | {
      readonly node: 'in'
      readonly left: Expression
      readonly slots: readonly number[]
      readonly packed: boolean
    }
  | { readonly node: 'inSelect'; readonly left: Expression; readonly select: Select }
  | { readonly node: 'raw'; readonly sql: string }

export interface Output {
  readonly name: string
  readonly expression: Expression
}

/** What one object of a result is made of. */
export interface Shape {
  readonly outputs: readonly Output[]
  readonly joins: readonly { readonly name: string; readonly hop: Hop; readonly shape: Shape }[]
  /** Relations that another statement fills in: their number, and the column that it is matched by. */
  readonly loads: readonly { readonly index: number; readonly column: Column }[]
}

export interface Order {
  readonly expression: Expression
  readonly descending: boolean
}

export interface Select {
  readonly model: Model
  readonly shape: Shape
  /** Selected first and kept out of the objects: the row's owner, or what a cursor is made of. */
  readonly leading: readonly Expression[]
  readonly where: readonly Test[]
  /** Absent for plain rows, and empty for one group of them all. */
  readonly groups: readonly Expression[] | undefined
  readonly having: readonly Test[]
  readonly order: readonly Order[]
  readonly window:
    | {
        readonly limit: number
        readonly offset: number | undefined
        readonly per: Expression | undefined
      }
    | undefined
  readonly lock: boolean
  readonly hint: string
}
