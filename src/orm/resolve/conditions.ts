// Resolves conditions, paths and aggregates against a model. They are in one file because each
// can hold the others: an aggregate has a condition, and a condition can name an aggregate.
import { refuse } from '../errors.ts'
import { hasCompositeKey, keyFrom } from '../schema/keys.ts'
import { isBigInteger, isInteger, isNumeric } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'
import {
  type AggregateFunction,
  type AggregateNode,
  type Expression,
  none,
  type SomeNode,
  type Test,
} from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { Aggregate, Condition, Marked, Sql } from './expressions.ts'
import { FieldOperand, lookupTest } from './lookups.ts'
import { operators, type Path, pathFault, resolvePath, type Step } from './paths.ts'
import type { Query, Row } from './query.ts'
import { resolveRaw } from './raw.ts'

/** What a name can refer to: a model's fields, and annotations, which may span groups. */
export type Namespace = Pick<Query, 'model' | 'annotations' | 'groups'>

/** The namespace with a model's fields and no annotations. */
export function fieldsOf(model: Query['model']): Namespace {
  return { model, annotations: undefined, groups: undefined }
}

/** A path that ends at a relation stands for the related row's key, if that is one value. */
function checkEndsInValue({ relation }: Path, untrusted: boolean): void {
  if (!relation || !hasCompositeKey(relation.to)) return
  const { name, to } = relation
  const remedy = `Name one of its fields, such as "${name}__${to.key}".`
  pathFault(
    untrusted,
    `"${name}" leads to ${to.name}, which has a key of several fields. ${remedy}`,
  )
}

function aggregateType(name: string, called: AggregateFunction, input: Subject): Subject {
  const typed = (kind: Subject['kind']) => ({ kind, name, model: input.model })
  if (called === 'exists') return typed('bool')
  if (called === 'count' || called === 'countDistinct') return typed('int')
  const hasOrder = !['bool', 'json', 'bytes'].includes(input.kind)
  const fits = called === 'min' || called === 'max' ? hasOrder : isNumeric(input)
  if (!fits) {
    const subject = `${input.model.name}.${input.name}`
    refuse(`${called} cannot be taken of ${subject}, which is of the kind ${input.kind}.`)
  }
  if (called === 'avg') return typed('float')
  // The sum of small integers can pass their own range.
  return called === 'sum' && isInteger(input) && !isBigInteger(input) ? typed('int') : input
}

export function resolveAggregate(
  context: ResolveContext,
  { model, groups }: Namespace,
  name: string,
  given: unknown,
): AggregateNode {
  if (!(given instanceof Aggregate)) {
    refuse(`"${name}" needs an aggregate, such as count() or sum('price').`)
  }
  const { function: called, path = model.key, where } = given as Aggregate
  const resolved = resolvePath(model, path)
  const { hops, steps, end, operator } = resolved
  if (called !== 'count' && called !== 'exists') checkEndsInValue(resolved, false)
  if (operator) pathFault(false, `${called} takes a path without a lookup, not "${path}".`)
  if (!groups && !hops.length) {
    refuse(`"${name}" is not over a relation, so it needs groupBy() or aggregate().`)
  }
  if (groups && steps.length && called === 'countDistinct') {
    refuse(
      `"${name}" cannot count different values across both a group and a to-many relation. Start from the other model.`,
    )
  }
  const { column } = end
  return {
    node: 'aggregate',
    function: called,
    grouped: groups !== undefined,
    type: aggregateType(name, called, column),
    nullable: called === 'avg' || called === 'min' || called === 'max',
    via: hops,
    column,
    where:
      where === undefined ? undefined : resolveCondition(context, fieldsOf(column.model), where),
  }
}

function annotationNamed(
  context: ResolveContext,
  namespace: Namespace,
  name: string,
): Expression | undefined {
  const { annotations } = namespace
  if (!annotations || !Object.hasOwn(annotations, name)) return undefined
  return resolveAggregate(context, namespace, name, annotations[name])
}

/** The text of a path, and whether it came from outside. */
export function pathText(given: unknown): [text: string, untrusted: boolean] {
  if (typeof given === 'string') return [given, false]
  // `dynamic` gives a condition for an object, such as `?sort[a]=b`.
  if (given instanceof Condition && given['~operator'] === 'dynamic') {
    pathFault(true, 'A path must be text.')
  }
  if (!(given instanceof Marked) || given['~mark'] !== 'dynamic') {
    refuse("A path is text, such as 'user__name'.")
  }
  const items: unknown[] = [given['~path']].flat()
  if (items.some((item) => typeof item === 'object')) pathFault(true, 'A path must be text.')
  // A list of one, as a query string may give, reads as its item.
  return [items.map(String).join(), true]
}

/** A path with one value for each row: an annotation, or a field through to-one relations. */
export function resolveValue(
  context: ResolveContext,
  namespace: Namespace,
  text: string,
  untrusted: boolean,
): Expression {
  const annotation = annotationNamed(context, namespace, text)
  if (annotation) return annotation
  const { model } = namespace
  const path = resolvePath(model, text, untrusted)
  const { steps, end, operator } = path
  checkEndsInValue(path, untrusted)
  if (operator) pathFault(untrusted, `"${text}" ends in a lookup, where a field is needed.`)
  if (steps.length) {
    pathFault(untrusted, `"${text}" has many values for one ${model.name}. Use an aggregate.`)
  }
  return end
}

/**
 * The list for tests on the related row at the end of `steps`. It is made on first use, so the
 * keys of one lookup object all add to the same list, and thus test the same related row.
 */
function testsAt(root: Test[], steps: readonly Step[]): Test[] {
  let tests = root
  for (const { path, via } of steps) {
    let some = tests.find((test): test is SomeNode => test.node === 'some' && test.path === path)
    if (!some) {
      some = { node: 'some', path, via, tests: [] }
      tests.push(some)
    }
    tests = some.tests
  }
  return tests
}

/** The value of a lookup, with each `ref` resolved and each related row replaced by its key. */
function resolveOperand(
  context: ResolveContext,
  namespace: Namespace,
  value: unknown,
  path?: Path,
): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Marked) {
    return new FieldOperand(resolveValue(context, namespace, `${value['~path']}`, false))
  }
  const isPair = Array.isArray(value) && value.length === 2
  if (isPair && value.some((item) => item instanceof Marked)) {
    return value.map((item) => resolveOperand(context, namespace, item, path))
  }
  if (!path?.relation) return value
  const { column } = path.end
  return Array.isArray(value) ? value.map((item) => keyFrom(column, item)) : keyFrom(column, value)
}

/** The test for a lookup on an annotation, or undefined if the key names none. */
function annotationLookup(
  context: ResolveContext,
  namespace: Namespace,
  key: string,
  value: unknown,
  untrusted: boolean,
): Test | undefined {
  if (!namespace.annotations) return undefined
  const [name = key, operator = 'exact', excess] = key.split('__')
  const left = annotationNamed(context, namespace, name)
  if (!left) return undefined
  if (excess !== undefined || !operators.includes(operator)) {
    pathFault(untrusted, `"${key}" is not a lookup.`)
  }
  const operand = resolveOperand(context, namespace, value)
  return lookupTest(context, left, operator, operand, untrusted)
}

function resolveLookups(
  context: ResolveContext,
  namespace: Namespace,
  lookups: Row,
  untrusted: boolean,
): Test {
  const tests: Test[] = []
  for (const key of Object.keys(lookups)) {
    const value = lookups[key]
    if (value === undefined) {
      const fault = `The lookup "${key}" on ${namespace.model.name} is undefined.`
      refuse(`${fault} Use null for NULL, or leave the key out.`, 'VALUE_UNDEFINED')
    }
    const onAnnotation = annotationLookup(context, namespace, key, value, untrusted)
    if (onAnnotation) {
      tests.push(onAnnotation)
      continue
    }
    const path = resolvePath(namespace.model, key, untrusted)
    const { steps, operator = 'exact' } = path
    const toMany = path.relation?.many ? steps.at(-1) : undefined
    const asksForNull =
      operator === 'isnull' ? value === true : operator === 'exact' && value === null
    if (toMany && asksForNull) {
      // `comments__isnull: true` means that there is no comment.
      const hasAny: Test = { node: 'some', ...toMany, tests: [] }
      testsAt(tests, steps.slice(0, -1)).push({ node: 'not', test: hasAny })
      continue
    }
    if (operator !== 'isnull' && !asksForNull) checkEndsInValue(path, untrusted)
    const operand = resolveOperand(context, namespace, value, path)
    testsAt(tests, steps).push(lookupTest(context, path.end, operator, operand, untrusted))
  }
  return { node: 'and', tests }
}

/** A list, a promise and a marked path are objects too, but hold no lookups. */
function isLookupObject(value: unknown): value is Row {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value) return false
  const isPromise = 'then' in value && typeof value.then === 'function'
  return !isPromise && !(value instanceof Marked)
}

function resolveCondition(
  context: ResolveContext,
  namespace: Namespace,
  condition: unknown,
  untrusted = false,
): Test {
  if (condition instanceof Condition) {
    const operator = condition['~operator']
    const fromOutside = untrusted || operator === 'dynamic'
    const tests = condition['~operands'].map((operand) =>
      resolveCondition(context, namespace, operand, fromOutside),
    )
    if (operator === 'not') return { node: 'not', test: { node: 'and', tests } }
    return { node: operator === 'or' ? 'or' : 'and', tests }
  }
  if (condition instanceof Sql) return resolveRaw(context, condition)
  if (isLookupObject(condition)) return resolveLookups(context, namespace, condition, untrusted)
  // `dynamic` gives a marked path for anything that is not an object.
  if (untrusted || (condition instanceof Marked && condition['~mark'] === 'dynamic')) {
    pathFault(true, 'The lookups must be an object.')
  }
  return refuse('A condition is an object of lookups, or is made by and, or, not or sql.')
}

export function resolveConditions(
  context: ResolveContext,
  namespace: Namespace,
  conditions: readonly unknown[],
): readonly Test[] {
  if (!conditions.length) return none
  return conditions.map((condition) => resolveCondition(context, namespace, condition))
}
