// Lets a plan use a field of an earlier plan's row. A batch is sent whole, so the value never
// passes through the program: a statement after the earlier plan keeps it in the database.
import { NoRowError, refuse } from '../errors.ts'
import { resolveValue } from '../resolve/conditions.ts'
import { Computed } from '../resolve/expressions.ts'
import { newContext, resolveSelect } from '../resolve/select.ts'
import { type BatchPlanner, Plan } from '../run/batch-planner.ts'
import { compileKeep } from '../sql/compile/guards.ts'
import { plainStatement, type Statement, toStatement } from '../sql/contract/statement.ts'
import { flatShape, type KeptNode } from '../tree/nodes.ts'
import { guardStatement, labelOf, selectToCount } from './guards.ts'
import type { RowLocation, RowWork } from './row-work.ts'

/** Fails the batch if there is no row, before any plan goes on with a null. */
function rowGuard({ runner, query }: RowLocation): Statement {
  const { model } = query
  const context = newContext(runner)
  const error = (cause: unknown) => new NoRowError(model.name, cause)
  const check = { label: labelOf('row', model), count: 1, error }
  return guardStatement(runner, context, selectToCount(context, { ...query, lock: 'latest' }), [
    check,
  ])
}

/** The statement that keeps a field of the row, and the value that later ones get. */
function keep({ runner, query }: RowLocation, name: string, number: number): [Statement, KeptNode] {
  const { dialect } = runner
  const context = newContext(runner)
  const expression = resolveValue(context, query, name, false)
  const { type, nullable } = expression
  const shape = flatShape([{ name, expression }])
  if (type.kind === 'json' || type.stored === 'timestamp') {
    refuse(
      `fieldOf cannot pass on ${type.model.name}.${name}: it takes no JSON, array or TIMESTAMP.`,
    )
  }
  const select = resolveSelect(context, { ...query, lock: 'latest' }, shape, false)
  const statement = toStatement(dialect, compileKeep(dialect, number, select), context.values)
  return [statement, { node: 'kept', type, nullable, number }]
}

const keptFields = /* @__PURE__ */ new WeakMap<Plan, Map<string, Computed>>()

export interface ValueForm<Value = unknown> {
  value: Value
}

/**
 * In a batch: a field of the row that an earlier `insert`, `upsert`, `updateOne` or
 * `forUpdate().get` gives.
 * It can be a value to write, a key, or the value of a lookup.
 *
 * @example
 * await db.batch((b) => {
 *   const org = b.Org.updateOne(orgId, { lastNumber: add(1) })
 *   return [org, b.Ticket.insert({ orgId, number: fieldOf(org, 'lastNumber') })]
 * })
 */
export function fieldOf<Answer extends object, Name extends keyof Answer & string>(
  plan: Plan<Answer>,
  name: Name,
): Computed<ValueForm<Answer[Name]>>
export function fieldOf(plan: Plan, name: string): Computed {
  const work = plan instanceof Plan ? (plan['~work'] as RowWork) : undefined
  if (!work?.locate) {
    refuse('fieldOf takes a plan that insert, upsert, updateOne or get gave in db.batch.')
  }
  const fields = keptFields.get(plan) ?? new Map<string, Computed>()
  const known = fields.get(name)
  if (known) return known

  const location = work.locate()
  if (location.isRead && !location.query.lock) {
    refuse('fieldOf reads the row again, so its get needs forUpdate() to keep the row as it is.')
  }
  const batch = location.runner.batch as BatchPlanner
  const [statement, node] = keep(location, name, batch.keptValues)
  const added: Statement[] = []
  if (!fields.size) added.push(...(location.setUp ?? []))
  if (!fields.size && location.isRead) added.push(rowGuard(location))
  const { setUp, cleanUp } = location.runner.dialect.keeping
  if (setUp && !batch.keptValues) batch.setUp.push(plainStatement(setUp))
  if (cleanUp && !batch.keptValues) batch.cleanUp.push(plainStatement(cleanUp))
  batch.keptValues++
  plan['~work'] = { ...work, statements: [...work.statements, ...added, statement] }

  const value = new Computed(({ context }) => {
    if (context.batch !== batch) refuse('A value from fieldOf can be used only in its own batch.')
    batch.used.add(plan)
    return node
  })
  keptFields.set(plan, fields.set(name, value))
  return value
}
