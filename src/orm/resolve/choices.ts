// `when` and `coalesce`, which each choose one of several values.
import { refuse } from '../errors.ts'
import type { Subject } from '../schema/values.ts'
import type { Expression } from '../tree/nodes.ts'
import { resolveCondition, resolveExpression } from './conditions.ts'
import { Computed, isExpression, type Marked, type Place, snapshot } from './expressions.ts'
import { toGoWith } from './json-paths.ts'
import { call, commonType, plainValue, widened } from './operands.ts'

/** The values as expressions of one type. Plain values and JSON paths take it from the others. */
function resolveChoices(place: Place, given: readonly unknown[]) {
  const resolved = given.map((each) =>
    isExpression(each) ? resolveExpression(place, each) : undefined,
  )
  const beside = resolved.find((each) => each && each.node !== 'json')?.type ?? place.expected
  const typed = resolved.map((each, index) => each ?? plainValue(place, given[index], beside))
  const known = typed.find(({ node }) => node !== 'json')
  const choices = known ? typed.map((each) => toGoWith(known.type, each)) : typed
  const type = commonType(place, choices.map((each) => each.type) as [Subject, ...Subject[]])
  return { type, operands: choices.map((each) => widened(each, type)) }
}

type Choice = string | number | bigint | boolean | Date | Marked<'ref'> | Computed

export interface WhenForm<Where = unknown, Then = unknown, Otherwise = unknown> {
  when: Where
  choices: [Then, Otherwise]
}

export interface CoalesceForm<Choices = unknown> {
  coalesce: Choices
}

/**
 * One value where a condition holds, and another where it does not. With no other it is null there.
 *
 * @example
 * db.Post.annotate({ size: when({ views__gt: 100 }, 'popular', 'quiet') })
 */
export function when<
  const Where extends object,
  const Then extends Choice,
  const Otherwise extends Choice | null = null,
>(
  condition: Where,
  value: Then,
  otherwise?: Otherwise,
): Computed<NoInfer<WhenForm<Where, Then, Otherwise>>> {
  const where = snapshot(condition)
  const given = otherwise === undefined || otherwise === null ? [value] : [value, otherwise]
  const resolve = (place: Place): Expression => {
    const test = resolveCondition(place.context, place.namespace, where)
    const { type, operands } = resolveChoices(place, given)
    const nullable = operands.length === 1 || operands.some((operand) => operand.nullable)
    return { node: 'when', type, nullable, test, operands }
  }
  return new Computed(resolve, given)
}

/**
 * The first of the values that is not null.
 *
 * @example
 * db.User.annotate({ shown: coalesce(ref('nickname'), ref('name'), 'unknown') })
 */
export function coalesce<const Choices extends readonly [Choice, Choice, ...Choice[]]>(
  ...values: Choices
): Computed<NoInfer<CoalesceForm<Choices>>> {
  const resolve = (place: Place) => {
    if (values.length < 2) refuse(`coalesce in "${place.name}" takes at least two values.`)
    const { type, operands } = resolveChoices(place, values)
    return call(
      'coalesce',
      type,
      operands,
      operands.every((operand) => operand.nullable),
    )
  }
  return new Computed(resolve, values)
}
