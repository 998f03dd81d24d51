// Compiles the statements that only check or keep something for the others of a batch.
import type { Select } from '../../tree/nodes.ts'
import type { Guard, GuardCheck } from '../../tree/writes.ts'
import type { Alarm, Dialect } from '../contract/dialect.ts'
import type { Compiling } from './compiling.ts'
import { FromClause, type Source } from './from-clause.ts'
import { newCompiler, withSettings } from './select.ts'

export function alarmOf({ label }: GuardCheck): Alarm {
  return `skep_failed_${label}`
}

function conditionOf(compiler: Compiling, check: GuardCheck, source: Source): string {
  if ('eachPasses' in check) {
    const passes = compiler.condition(compiler.planner.perRow([check.eachPasses]), source)
    return `count(*) = count(CASE WHEN ${passes} THEN 1 END)`
  }
  const isExpected = `count(*) = ${check.count}`
  if (!check.orIsNull) return isExpected
  return `${isExpected} OR ${compiler.expression(check.orIsNull, source)} IS NULL`
}

export function compileGuard(dialect: Dialect, { rows, columns, checks }: Guard): string {
  const compiler = newCompiler(dialect)
  const from = FromClause.derived(compiler.aliases, compiler.select(rows), columns)
  // A check is true or fails, so CASE comes to each of them in turn.
  const cases = checks.map((check) => {
    const condition = conditionOf(compiler, check, from.first)
    return `WHEN NOT (${dialect.check(condition, alarmOf(check))}) THEN 0`
  })
  const sql = `SELECT CASE ${cases.join(' ')} ELSE 1 END AS c0 FROM ${from.sql}`
  const complete = withSettings(dialect, rows.model, sql)
  return dialect.readLatest?.(complete, rows.model) ?? complete
}

/** Keeps the one value of a select under a number. */
export function compileKeep(dialect: Dialect, number: number, select: Select): string {
  return dialect.keeping.keep(number, newCompiler(dialect).select(select))
}
