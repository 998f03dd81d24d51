// Keeps the index true through an update. The update may change which rows its own filter finds,
// and so may another writer. So the rows are first locked and marked, and all else goes by the
// markers.
import { resolveTarget } from '../operations/change-target.ts'
import { warningOnScans } from '../operations/scan-warning.ts'
import { Arithmetic, isExpression } from '../resolve/expressions.ts'
import type { Query } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { afterStatements, type Runner, type Work } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import { type SqlValue, storable } from '../schema/values.ts'
import { Markers } from './markers.ts'
import { hasSearched } from './matches.ts'
import { refuseUncheckedScope, refuseUnknownText } from './refusals.ts'
import type { IndexTable } from './table.ts'
import { replaceWords } from './write-words.ts'

function newText(field: Column, value: unknown): SqlValue {
  if (isExpression(value) || value instanceof Arithmetic) refuseUnknownText(field)
  return storable(field, value)
}

/** An update is checked against its scope beforehand, when the index still has the old words. */
function checkScope(runner: Runner, table: IndexTable): void {
  const context = newContext(runner)
  context.scopeOf(table.owner)
  if (hasSearched(context, table)) refuseUncheckedScope(table.owner)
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
  if (!fields.every((field) => query.leavesScopeBy.includes(field))) checkScope(runner, table)
  const context = newContext(runner)
  const rows = resolveTarget(context, query, 'update')

  const markers = new Markers(runner, table)
  // The marked rows were inside the scope when they were locked.
  const whole = { limit: undefined, offset: 0, hint: undefined, start: undefined, skipsScope: true }
  const work = update({ ...query, ...whole, where: [markers.condition] })
  const words = fields.flatMap((field) =>
    replaceWords(runner, table, markers.documents, field, [newText(field, changed.get(field))]),
  )
  const statements = [...work.statements, ...words, markers.removing()]
  const marked = afterStatements([markers.addingRows(context, rows)], { ...work, statements })
  return warningOnScans(runner, rows, context.values, marked)
}
