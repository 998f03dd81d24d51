// Guesses how many rows a test leaves, from the schema and the kind of lookup. Values play no part,
// so one shape of query always gets the same SQL.
import type { Column } from '../../schema/model.ts'
import { isConstant, ownColumn } from '../../tree/inspect.ts'
import type { Test } from '../../tree/nodes.ts'

/** From the fewest rows to the most. */
export const breadth = {
  /** Equality on the key, or on a whole unique set. */
  one: 0,
  /** Equality of an indexed field with a value of the outer row, in a subquery. */
  tied: 0.5,
  /** Equality or a list on an indexed field: the posts of an author. */
  few: 1,
  /** A prefix or a range with two ends, on an indexed field. */
  range: 2,
  /** A range with one end, on an indexed field. It may hold a few rows or nearly all. */
  openRange: 3,
  /** An indexed boolean, enum or null, which a large share of the rows has. */
  broad: 4,
  /** No index helps. */
  all: 5,
}

/** What a test says about one column of its table, in a form that an index can use. */
export interface Constraint {
  readonly column: Column
  readonly kind: 'equal' | 'null' | 'list' | 'above' | 'below' | 'prefix'
  readonly breadth: number
  /** Absent for the column that ties a subquery to its outer row. */
  readonly test?: Test
}

function hasFewValues({ kind }: Pick<Column, 'kind'>): boolean {
  return kind === 'bool' || kind === 'enum'
}

/** A subquery's list is taken to be short here. The caller widens it by what the subquery reads. */
export function constraintOf(test: Test): Constraint | undefined {
  if (test.node === 'raw' && test.key) {
    return { column: test.key, test, kind: 'list', breadth: breadth.few }
  }
  const column = 'left' in test ? ownColumn(test.left) : undefined
  if (!column) return undefined
  // A tenant has more rows than one of its users, so a filter's equality wins over a scope's.
  const ordinary = 'isScope' in test ? breadth.range : breadth.few
  const equality = hasFewValues(column) ? breadth.broad : ordinary
  switch (test.node) {
    case 'compare': {
      const other = typeof test.right === 'number' ? undefined : test.right
      if (other && !isConstant(other)) return undefined
      if (test.comparison === '=') {
        const isTied = other?.node === 'outer' && !hasFewValues(column)
        return { column, test, kind: 'equal', breadth: isTied ? breadth.tied : equality }
      }
      const kind = test.comparison === '>' || test.comparison === '>=' ? 'above' : 'below'
      return { column, test, kind, breadth: breadth.openRange }
    }
    case 'in': {
      const isSingle = test.slots.length === 1 && !test.packed
      return { column, test, kind: isSingle ? 'equal' : 'list', breadth: equality }
    }
    case 'inSelect':
      return { column, test, kind: 'list', breadth: equality }
    case 'null':
      return { column, test, kind: 'null', breadth: breadth.broad }
    case 'prefix':
      return { column, test, kind: 'prefix', breadth: breadth.range }
    default:
      return undefined
  }
}

/** Whether few rows are likely to pass a test, though no index may help to find them. */
export function isSelective(test: Test): boolean {
  if (test.node === 'match') return true
  const isEquality = test.node === 'in' || (test.node === 'compare' && test.comparison === '=')
  return isEquality && !hasFewValues(test.left.type)
}
