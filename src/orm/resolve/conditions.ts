// Resolves conditions, and the values that they compare. They are in one file because each can
// hold the other: a condition can name an annotation, and an annotation can have a condition.
import { refuse } from '../errors.ts'
import { hasCompositeKey, keyFrom } from '../schema/keys.ts'
import { columnNode, type Expression, none, type SomeNode, type Test } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { datePartOf, datePartRanges } from './date-parts.ts'
import {
  Computed,
  Condition,
  isExpression,
  Marked,
  type Namespace,
  type Place,
  Sql,
} from './expressions.ts'
import { followPath } from './joins.ts'
import { jsonValueAt, toGoWith, valueTest } from './json-paths.ts'
import { FieldOperand, nullTest } from './lookups.ts'
import { operators, type Path, pathFault, type Step } from './paths.ts'
import type { Row } from './query.ts'
import { resolveRaw } from './raw.ts'

/** A path that ends at a relation stands for the related row's key, if that is one value. */
export function checkEndsInValue({ relation }: Path, untrusted: boolean): void {
  if (!relation || !hasCompositeKey(relation.to)) return
  const { name, to } = relation
  const remedy = `Name one of its fields, such as "${name}__${to.key}".`
  pathFault(
    untrusted,
    `"${name}" leads to ${to.name}, which has a key of several fields. ${remedy}`,
  )
}

/** A `ref`, an aggregate or any other expression. */
export function resolveExpression(place: Place, given: unknown): Expression {
  if (given instanceof Computed) return given['~resolve'](place)
  if (!(given instanceof Marked) || given['~mark'] !== 'ref') {
    refuse(`"${place.name}" needs an aggregate or an expression, such as count() or ref('price').`)
  }
  return resolveValue(place.context, place.namespace, `${given['~path']}`, false)
}

function annotationNamed(
  context: ResolveContext,
  { annotations }: Namespace,
  name: string,
): Expression | undefined {
  const annotation = annotations && Object.hasOwn(annotations, name) && annotations[name]
  if (!annotation) return undefined
  return context.once(annotation, () => {
    const place = { context, namespace: annotation.before, name }
    const expression = resolveExpression(place, annotation.value)
    return { ...expression, label: expression.label ?? annotation }
  })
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

/** The field at the end of a path, or the part of it that the path names. */
function valueAtEnd(context: ResolveContext, path: Path, untrusted: boolean): Expression {
  const { end, datePart, jsonKeys, relations } = path
  const part = jsonKeys
    ? jsonValueAt(context, end, jsonKeys, untrusted)
    : datePart && datePartOf(context, end, datePart)
  if (!part) return end
  return { ...part, label: [...relations.map(({ name }) => name), part.type.name].join('__') }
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
  const path = followPath(context, namespace, text, untrusted)
  checkEndsInValue(path, untrusted)
  if (path.operator) pathFault(untrusted, `"${text}" ends in a lookup, where a field is needed.`)
  if (path.steps.length) {
    const { name } = namespace.model
    pathFault(untrusted, `"${text}" has many values for one ${name}. Use an aggregate.`)
  }
  return valueAtEnd(context, path, untrusted)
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

/**
 * The value of a lookup, with each expression resolved and each related row replaced by its key.
 */
function resolveOperand(
  context: ResolveContext,
  namespace: Namespace,
  left: Expression,
  value: unknown,
  path?: Path,
): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (isExpression(value)) {
    const { type } = left
    const isPart = path?.datePart || type.kind === 'json'
    const place = { context, namespace, name: type.name, expected: isPart ? undefined : type }
    return new FieldOperand(toGoWith(type, resolveExpression(place, value)))
  }
  const isPair = Array.isArray(value) && value.length === 2
  if (isPair && value.some(isExpression)) {
    return value.map((item) => resolveOperand(context, namespace, left, item, path))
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
  const given = operators.find((operator) => key.endsWith(`__${operator}`))
  const operator = given ?? 'exact'
  const left = annotationNamed(context, namespace, given ? key.slice(0, -given.length - 2) : key)
  if (!left) {
    const [first = key] = key.split('__')
    if (Object.hasOwn(namespace.annotations, first)) {
      pathFault(untrusted, `"${key}" is not a lookup.`)
    }
    return undefined
  }
  const operand = resolveOperand(context, namespace, left, value)
  return valueTest(context, left, operator, operand, untrusted)
}

/** The test for a lookup on the field at the end of a path. */
function pathLookup(
  context: ResolveContext,
  namespace: Namespace,
  path: Path,
  value: unknown,
  untrusted: boolean,
): Test {
  const { end, datePart, operator = 'exact' } = path
  const operand = resolveOperand(context, namespace, end, value, path)
  // After `groupBy`, a part may have one value in a group where its field has many.
  const ranges =
    datePart && !namespace.groups && datePartRanges(context, end, datePart, operator, operand)
  if (ranges) return ranges
  const left = valueAtEnd(context, path, untrusted)
  const last = end.via.at(-1)
  const isKeyInScope = left === end && last?.scope && last.forward && last.to === end.column
  const failsOnNull = () => operator !== 'isnull' && ![operand].flat().includes(null)
  if (!isKeyInScope || namespace.groups || !failsOnNull()) {
    return valueTest(context, left, operator, operand, untrusted)
  }
  // The foreign key is tested, so that its indexes serve. The join only adds the scope.
  const foreignKey = columnNode(last.from, end.via.slice(0, -1))
  const test = valueTest(context, foreignKey, operator, operand, untrusted)
  return { node: 'and', tests: [test, nullTest(end, false)] }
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
    const path = followPath(context, namespace, key, untrusted)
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
    testsAt(tests, steps).push(pathLookup(context, namespace, path, value, untrusted))
  }
  return { node: 'and', tests }
}

/** A list, a promise and a marked path are objects too, but hold no lookups. */
function isLookupObject(value: unknown): value is Row {
  if (typeof value !== 'object' || value === null || Symbol.iterator in value) return false
  const isPromise = 'then' in value && typeof value.then === 'function'
  return !isPromise && !(value instanceof Marked) && !(value instanceof Computed)
}

export function resolveCondition(
  context: ResolveContext,
  namespace: Namespace,
  condition: unknown,
  untrusted = false,
): Test {
  if (condition instanceof Condition) {
    if (condition['~resolve']) return condition['~resolve'](context, namespace)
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
