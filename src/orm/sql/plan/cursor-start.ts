// Helps MariaDB to start reading an index at a cursor.
//
// Given an index on (state, at) and `state = ? AND at < ? ORDER BY at DESC`, it reads all the rows
// of that state from the newest on, so each page costs more than the last. It does start at the
// bound if the equality is written `state IN (?, NULL)` and `state` leads the order. Neither
// changes the result.
import { ownColumn } from '../../tree/inspect.ts'
import {
  type Cursor,
  type Expression,
  none,
  type Order,
  type Slot,
  type Test,
} from '../../tree/nodes.ts'
import type { Access } from './access.ts'
import { breadth } from './breadth.ts'

interface Equality {
  readonly test: Test
  readonly left: Expression
  readonly value: Slot
}

function asEquality(test: Test): Equality[] {
  if (test.node !== 'compare' || test.comparison !== '=') return []
  return typeof test.right === 'number' ? [{ test, left: test.left, value: test.right }] : []
}

/** The equalities on the columns that come before the sorted one in the index that is walked. */
export function equalitiesBeforeCursor(
  chosen: Access | undefined,
  [first]: readonly Order[],
  cursor: Cursor | undefined,
): readonly Equality[] {
  const isWalked = chosen?.by === 'index' && chosen.sorted && chosen.breadth !== breadth.one
  const hasBound = typeof cursor?.after[0] === 'number'
  if (!isWalked || !hasBound || !first) return none
  const equalities = chosen.tests.flatMap(asEquality)
  const before = chosen.matched.filter((column) => column !== ownColumn(first.expression))
  const found = before.flatMap(
    (column) => equalities.find(({ left }) => ownColumn(left) === column) ?? [],
  )
  return found.length === before.length ? found : none
}
