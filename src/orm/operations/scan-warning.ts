// In dev mode: warns once for each query that scans a large table for want of an index.
import { ignoreError } from '../run/client-errors.ts'
import { mapWork, type Runner, resultAt, type Work } from '../run/work.ts'
import { BoundedCache } from '../schema/bounded-cache.ts'
import type { Model } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import { cacheKey } from '../sql/cache-key.ts'
import { plainStatement } from '../sql/contract/statement.ts'
import { type IndexAdvice, indexAdvice } from '../sql/plan/advice.ts'
import type { Select } from '../tree/nodes.ts'
import { explainSelect } from './explain.ts'

const largeTable = 1000

/** A table may grow, so a query that gave no cause for a warning is looked at again later. */
const recheckMs = 60_000

/** For each driver: when each shape of query is to be looked at next. */
const nextChecks = /* @__PURE__ */ new WeakMap<object, BoundedCache<number>>()

/** Marks the statements, so that tests which count an app's queries can leave them out. */
function diagnose<Answer>(runner: Runner, work: Work<Answer>): Promise<Answer> {
  const variants = { diagnostic: true } as const
  const statements = work.statements.map((statement) => ({ ...statement, '~variants': variants }))
  return runner.run({ statements, finish: work.finish })
}

function isLarge(runner: Runner, { table }: Model): Promise<boolean> {
  const sql = `SELECT 1 AS c0 FROM ${runner.dialect.quote(table)} LIMIT 1 OFFSET ${largeTable}`
  return diagnose(runner, {
    statements: [{ ...plainStatement(sql), kind: 'read' }],
    finish: (results) => resultAt(results).rows.length > 0,
  })
}

/** If an index starts with the field, the database chose to scan, and another would not help. */
function isFollowed({ model, fields: [first] }: IndexAdvice): boolean {
  return model.primary[0]?.name === first || model.indexes.some(({ fields }) => fields[0] === first)
}

function remedyOf({ model, fields, ignoresCase }: IndexAdvice): string {
  if (!fields.length) return 'No index can serve its lookups, so narrow it by an indexed field too.'
  const list = fields.map((field) => `'${field}'`).join(', ')
  const option = ignoresCase ? 'uniqueIgnoringCase' : 'indexes'
  return `This index would help: models: { ${model.name}: { ${option}: [[${list}]] } }.`
}

/** Gives whether it warned. */
async function check(
  runner: Runner,
  select: Select,
  values: readonly SqlValue[],
): Promise<boolean> {
  for (const advice of indexAdvice(select)) {
    const { model, fields } = advice
    if (isFollowed(advice) || !(await isLarge(runner, model))) continue
    const { steps, sql } = await diagnose(runner, explainSelect(runner, select, values))
    if (!steps.some(({ table, access }) => table === model.table && access !== 'search')) continue
    const fault = `A query scans ${model.name}, which has more than ${largeTable} rows.`
    runner.warn(`${fault} ${remedyOf(advice)}`, { model: model.name, index: fields, sql })
    return true
  }
  return false
}

/** The work, followed by a look at how the database finds the rows of `select`. */
export function warningOnScans<Answer>(
  runner: Runner,
  select: Select,
  values: readonly SqlValue[],
  work: Work<Answer>,
): Work<Answer> {
  if (!runner.warnsOnScans) return work
  return mapWork(work, async (answer) => {
    const due = nextChecks.get(runner.driver) ?? new BoundedCache<number>(2000)
    nextChecks.set(runner.driver, due)
    const key = cacheKey(select)
    if (Date.now() < (due.get(key) ?? 0)) return answer
    due.set(key, Date.now() + recheckMs)
    // The query itself has worked, and a failure of this check must not fail it.
    const warned = await check(runner, select, values).catch(ignoreError)
    if (warned) due.set(key, Number.POSITIVE_INFINITY)
    return answer
  })
}
