// Keeps the index true through an update. The update may change which rows its own filter finds,
// and so may another writer. So the rows are first locked and marked, and all else goes by the
// markers.
import { resolveTarget } from '../operations/change-target.ts'
import { warningOnScans } from '../operations/scan-warning.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { Arithmetic, isExpression } from '../resolve/expressions.ts'
import type { Query } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { afterStatements, type Runner, type Work } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import { type SqlValue, storable } from '../schema/values.ts'
import { newCompiler } from '../sql/compile/select.ts'
import { containsTest } from '../tree/inspect.ts'
import { columnNode, type Select, type Test } from '../tree/nodes.ts'
import { Markers } from './markers.ts'
import { refuseUncheckedScope, refuseUnknownText } from './refusals.ts'
import type { IndexTable } from './table.ts'
import { replaceWords } from './write-words.ts'

/** Where it helps against deadlocks, the select locks its rows in the order of their keys. */
function inLockOrder({ dialect }: Runner, rows: Select): Select {
  if (!dialect.locksRows || dialect.locksGaps || rows.slice) return rows
  return { ...rows, order: [{ expression: columnNode(rows.model.keyColumn), descending: false }] }
}

function newText(field: Column, value: unknown): SqlValue {
  if (isExpression(value) || value instanceof Arithmetic) refuseUnknownText(field)
  return storable(field, value)
}

/** An update is checked against its scope beforehand, when the index still has the old words. */
function checkScope(context: ResolveContext, { owner, hop }: IndexTable): void {
  const readsWords = (test: Test) => test.node === 'some' && test.via.includes(hop)
  if (context.scopeOf(owner).some((test) => containsTest(test, readsWords))) {
    refuseUncheckedScope(owner)
  }
}

export function aroundUpdate(
  runner: Runner,
  table: IndexTable,
  query: Query,
  changed: ReadonlyMap<Column, unknown>,
  update: (query: Query) => Work<number>,
): Work<number> {
  const fields = [...table.weights.keys()].filter((field) => changed.has(field))
  if (!fields.length) return update(query)
  const context = newContext(runner)
  if (!fields.every((field) => query.leavesScopeBy.includes(field))) checkScope(context, table)
  const rows = resolveTarget(context, query, 'update')
  const keys = newCompiler(runner.dialect).select(inLockOrder(runner, rows))

  const markers = new Markers(runner, table)
  // The marked rows were inside the scope when they were locked.
  const whole = { limit: undefined, offset: 0, hint: undefined, start: undefined, skipsScope: true }
  const work = update({ ...query, ...whole, where: [markers.condition] })
  const words = fields.flatMap((field) =>
    replaceWords(runner, table, markers.documents, field, [newText(field, changed.get(field))]),
  )
  const statements = [...work.statements, ...words, markers.removing()]
  const marked = afterStatements([markers.adding(context, keys)], { ...work, statements })
  return warningOnScans(runner, rows, context.values, marked)
}
