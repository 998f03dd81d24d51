// A statement that has waited for a row's lock may still see the row's words from before the wait.
// PostgreSQL would then write a row that no longer matches, and MySQL would count it. So a write
// that searches first locks and marks its rows, in a statement of its own.
import { resolveTarget } from '../operations/change-target.ts'
import type { Query } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { afterStatements, type Runner, type Work } from '../run/work.ts'
import { Markers } from './markers.ts'
import { hasSearched } from './matches.ts'
import type { IndexTable } from './table.ts'

export function withRecheck(
  runner: Runner,
  table: IndexTable,
  query: Query,
  action: 'update' | 'delete',
  write: (query: Query) => Work<number>,
): Work<number> {
  if (!runner.dialect.locksRows) return write(query)
  const context = newContext(runner)
  const rows = resolveTarget(context, query, action)
  if (!hasSearched(context, table)) return write(query)

  const locked = new Markers(runner, table)
  // MySQL marks by the newest words. PostgreSQL sees those only from the next statement on.
  const testedAgain = runner.dialect.name === 'postgres' ? query.where : []
  const where = [...testedAgain, locked.condition]
  const work = write({ ...query, limit: undefined, offset: 0, hint: undefined, where })
  const statements = [...work.statements, locked.removing()]
  return afterStatements([locked.addingRows(context, rows)], { ...work, statements })
}
