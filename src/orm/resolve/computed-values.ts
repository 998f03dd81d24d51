// Expressions as the values of a write.
import { type Column, isInteger, type Model } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import { type Expression, none } from '../tree/nodes.ts'
import type { ComputedNode } from '../tree/writes.ts'
import { resolveExpression } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import type { Namespace } from './expressions.ts'
import { toGoWith } from './json-paths.ts'
import { checkComparable } from './lookups.ts'
import { queryOf } from './query.ts'

/** The namespace of a value in an insert or an upsert. */
export function noRowOf(model: Model): Namespace {
  return { ...queryOf(model), whyNoFields: 'cannot be read in an insert or an upsert' }
}

/** Why a column cannot take the values of an expression of its own family, or false if it can. */
function whyItCannotTake(column: Column, { node, type }: Expression): string | false {
  if (column.folded) return 'has a case-folded copy, which the database cannot work out'
  if (column.kind === 'json' && (column.schema || node !== 'column')) {
    return 'takes no computed JSON, except from a whole field and with no schema to check'
  }
  const losesDigits = isInteger(column)
    ? !isInteger(type)
    : column.kind === 'decimal' && type.kind === 'float'
  if (losesDigits) return `is of the kind ${column.kind}, so it cannot take a ${type.kind}`
  return !column.local !== !type.local && 'cannot change between a local time and an instant'
}

/** A product is rounded to the scale of its type, so this multiplies by one. */
function rounded(context: ResolveContext, column: Column, value: Expression): Expression {
  const type = { ...column, kind: 'int' } as const
  const one = { node: 'value', type, nullable: false, slot: context.add(1) } as const
  return {
    node: 'call',
    function: '*',
    type: column,
    nullable: value.nullable,
    operands: [one, value],
  }
}

export function resolveComputed(
  context: ResolveContext,
  namespace: Namespace,
  column: Column,
  given: unknown,
): ComputedNode {
  let value = resolveExpression({ context, namespace, name: column.name, expected: column }, given)
  value = toGoWith(column, value)
  checkComparable(column, value.type)
  const fault = whyItCannotTake(column, value)
  if (fault) invalid(column, fault)
  if (column.kind === 'decimal' && (value.type.scale ?? 0) > (column.scale ?? 0)) {
    value = rounded(context, column, value)
  }
  const choices = column.choices?.map((choice) => context.add(choice)) ?? none
  return { node: 'computed', value, choices }
}
