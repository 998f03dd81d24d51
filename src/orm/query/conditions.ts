// Conditions, paths and aggregates, resolved against a model.
import { refuse } from '../errors.ts'
import { isBigInteger, isInteger, isNumeric } from '../schema/model.ts'
import { keyFrom, type Subject } from '../schema/values.ts'
import type { Binder } from './binder.ts'
import { Aggregate, Condition, Marked, Sql } from './expressions.ts'
import { FieldOperand, lookupTest } from './lookups.ts'
import { operators, type Path, pathFault, resolvePath } from './paths.ts'
import { none, type Query } from './query.ts'
import { markRaw } from './raw.ts'
import type { AggregateNode, Expression, SomeNode, Test } from './tree.ts'

/** What names can refer to: a model's fields, and annotations, which span a group if there are groups. */
export type Scope = Pick<Query, 'model' | 'annotations' | 'groups'>

function aggregateType(name: string, { function: called }: Aggregate, of: Subject): Subject {
  const typed = (kind: Subject['kind']) => ({ kind, name, model: of.model })
  if (called === 'exists') return typed('bool')
  if (called === 'count' || called === 'countDistinct') return typed('int')
  const ordered = !['bool', 'json', 'bytes'].includes(of.kind)
  if (called === 'min' || called === 'max' ? !ordered : !isNumeric(of)) {
    refuse(
      `${called} cannot be taken of ${of.model.name}.${of.name}, which is of the kind ${of.kind}.`,
    )
  }
  if (called === 'avg') return typed('float')
  return called === 'sum' && isInteger(of) && !isBigInteger(of) ? typed('int') : of
}

export function resolveAggregate(
  binder: Binder,
  { model, groups }: Scope,
  name: string,
  given: unknown,
): AggregateNode {
  if (!(given instanceof Aggregate)) {
    refuse(`"${name}" needs an aggregate, such as count() or sum('price').`)
  }
  const { function: called, path: text = model.key, where } = given as Aggregate
  const { hops, steps, end, operator } = resolvePath(model, text)
  if (operator) pathFault(false, `${called} takes a path without a lookup, not "${text}".`)
  if (!groups && !hops.length) {
    refuse(`"${name}" is not over a relation, so it needs groupBy() or aggregate().`)
  }
  if (groups && steps.length && called === 'countDistinct') {
    refuse(
      `"${name}" cannot count different values across both a group and a to-many relation. Start from the other model.`,
    )
  }
  binder.key += `${called}${groups ? '*' : ''}(${text} `
  const inner = { model: end.column.model, annotations: undefined, groups: undefined }
  const test = where === undefined ? undefined : resolveCondition(binder, inner, where)
  binder.key += ')'
  const type = aggregateType(name, given, end.column)
  const nullable = called === 'avg' || called === 'min' || called === 'max'
  return {
    node: 'aggregate',
    function: called,
    grouped: !!groups,
    type,
    nullable,
    via: hops,
    column: end.column,
    where: test,
  }
}

function annotation(binder: Binder, scope: Scope, name: string): Expression | undefined {
  const { annotations } = scope
  return annotations && Object.hasOwn(annotations, name)
    ? resolveAggregate(binder, scope, name, annotations[name])
    : undefined
}

/** The text of a path, and whether it came from outside. */
export function pathText(given: unknown): [text: string, untrusted: boolean] {
  if (typeof given === 'string') return [given, false]
  if (given instanceof Marked && given['~mark'] === 'dynamic') return [`${given['~path']}`, true]
  return refuse("A path is text, such as 'user__name'.")
}

/** A path with one value for each row: a field, through to-one relations, or an annotation. */
export function resolveValue(
  binder: Binder,
  scope: Scope,
  text: string,
  untrusted: boolean,
): Expression {
  binder.key += `${text},`
  const annotated = annotation(binder, scope, text)
  if (annotated) return annotated
  const { steps, end, operator } = resolvePath(scope.model, text, untrusted)
  if (operator) pathFault(untrusted, `"${text}" ends in a lookup, where a field is needed.`)
  if (steps.length) {
    pathFault(untrusted, `"${text}" has many values for one ${scope.model.name}. Use an aggregate.`)
  }
  return end
}

/** The tests that belong to the related row at the end of `steps`. Keys of one object share that row. */
function testsAt(root: Test[], steps: Path['steps']): Test[] {
  let tests = root
  for (const { id, via } of steps) {
    let some = tests.find((test): test is SomeNode => test.node === 'some' && test.id === id)
    if (!some) {
      some = { node: 'some', id, via, tests: [] }
      tests.push(some)
    }
    tests = some.tests
  }
  return tests
}

function operandOf(binder: Binder, scope: Scope, value: unknown, path?: Path): unknown {
  if (typeof value !== 'object' || value === null) return value
  if (value instanceof Marked) {
    binder.key += '@'
    return new FieldOperand(resolveValue(binder, scope, `${value['~path']}`, false))
  }
  if (Array.isArray(value) && value.length === 2 && value.some((item) => item instanceof Marked)) {
    return value.map((item, at) => {
      binder.key += at
      return operandOf(binder, scope, item, path)
    })
  }
  if (!path?.relation) return value
  const { column } = path.end
  return Array.isArray(value) ? value.map((item) => keyFrom(column, item)) : keyFrom(column, value)
}

function addLookup(
  binder: Binder,
  scope: Scope,
  tests: Test[],
  key: string,
  value: unknown,
  untrusted: boolean,
): void {
  if (value === undefined) {
    refuse(
      `The lookup "${key}" on ${scope.model.name} is undefined. Use null for NULL, or leave the key out.`,
      'VALUE_UNDEFINED',
    )
  }
  binder.key += `${key}:`
  if (scope.annotations) {
    const [name = '', operator = 'exact', more] = key.split('__')
    const left = annotation(binder, scope, name)
    if (left && (more !== undefined || !operators.includes(operator))) {
      pathFault(untrusted, `"${key}" is not a lookup.`)
    }
    if (left) {
      return void tests.push(
        lookupTest(binder, left, operator, operandOf(binder, scope, value), untrusted),
      )
    }
  }
  const path = resolvePath(scope.model, key, untrusted)
  const { steps, operator = 'exact' } = path
  const last = path.relation?.many ? steps.at(-1) : undefined
  const asksNone =
    (operator === 'isnull' && value === true) || (operator === 'exact' && value === null)
  if (last && asksNone) {
    binder.key += 'none'
    testsAt(tests, steps.slice(0, -1)).push({
      node: 'not',
      test: { node: 'some', ...last, tests: [] },
    })
  } else {
    testsAt(tests, steps).push(
      lookupTest(binder, path.end, operator, operandOf(binder, scope, value, path), untrusted),
    )
  }
}

function resolveCondition(
  binder: Binder,
  scope: Scope,
  condition: unknown,
  untrusted = false,
): Test {
  if (condition instanceof Condition) {
    const operator = condition['~operator']
    binder.key += `${operator}(`
    const outside = untrusted || operator === 'dynamic'
    const tests = condition['~operands'].map((operand) =>
      resolveCondition(binder, scope, operand, outside),
    )
    binder.key += ')'
    const all: Test = { node: operator === 'or' ? 'or' : 'and', tests }
    return operator === 'not' ? { node: 'not', test: all } : all
  }
  if (condition instanceof Sql) {
    const sql = markRaw(binder, condition)
    binder.key += `raw${sql.length}:${sql}`
    return { node: 'raw', sql }
  }
  if (
    typeof condition !== 'object' ||
    condition === null ||
    Symbol.iterator in condition ||
    'then' in condition
  ) {
    refuse('A condition is an object of lookups, or is made by and, or, not or sql.')
  }
  const tests: Test[] = []
  binder.key += '{'
  for (const key of Object.keys(condition)) {
    addLookup(binder, scope, tests, key, (condition as Record<string, unknown>)[key], untrusted)
    binder.key += ';'
  }
  binder.key += '}'
  return { node: 'and', tests }
}

export function resolveAll(
  binder: Binder,
  scope: Scope,
  conditions: readonly unknown[],
): readonly Test[] {
  return conditions.length
    ? conditions.map((condition) => resolveCondition(binder, scope, condition))
    : none
}
