// Turns one lookup, such as `views__gt: 5`, into a test.

import { refuse } from '../errors.ts'
import { isNumeric, isText, type ValueType } from '../schema/model.ts'
import { nestedScope } from '../schema/scope.ts'
import { isFinerThanDate } from '../schema/times.ts'
import { invalid, type Subject } from '../schema/values.ts'
import type { Comparison, Expression, Select, Slot, Test, TextMatch } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { pathFault } from './paths.ts'
import { QueryHolder } from './query.ts'
import { matchIgnoringCase, matchText } from './text-lookups.ts'

const comparisons: Record<string, Comparison> = {
  exact: '=',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
}

const textLookups: Record<string, { match: TextMatch; ignoresCase: boolean }> = {
  contains: { match: 'contains', ignoresCase: false },
  startswith: { match: 'startswith', ignoresCase: false },
  endswith: { match: 'endswith', ignoresCase: false },
  iexact: { match: 'equals', ignoresCase: true },
  icontains: { match: 'contains', ignoresCase: true },
  istartswith: { match: 'startswith', ignoresCase: true },
  iendswith: { match: 'endswith', ignoresCase: true },
}

/** The value of a lookup that is a `ref` or an expression. */
export class FieldOperand {
  readonly expression: Expression

  constructor(expression: Expression) {
    this.expression = expression
  }
}

export function checkComparable(left: Subject, right: Subject): void {
  const both = (test: (type: ValueType) => boolean) => test(left) && test(right)
  const isAlike = left.kind === right.kind || both(isText) || both(isNumeric)
  const formOf = ({ stored }: ValueType) =>
    stored === 'char' || stored === 'single' ? undefined : stored
  if (isAlike && formOf(left) === formOf(right)) return
  const other = `${right.model.name}.${right.name}, a ${right.kind}${isAlike ? ' in another form' : ''}`
  refuse(`${left.model.name}.${left.name} cannot be compared with ${other}.`)
}

function rightSide(context: ResolveContext, left: Expression, value: unknown): Slot | Expression {
  if (!(value instanceof FieldOperand)) return context.add(context.encode(left.type, value))
  checkComparable(left.type, value.expression.type)
  return value.expression
}

/** The end of the year 9999, which has no next millisecond to compare with. */
const lastMillisecond = 253_402_300_799_999

/** A row that reads as this Date may hold any time within its millisecond. */
function compareToMillisecond(
  context: ResolveContext,
  left: Expression,
  comparison: Comparison,
  time: Date,
): Test {
  const next = new Date(time.getTime() + 1)
  const test = (bound: '>=' | '<', value: Date): Test => {
    return { node: 'compare', left, comparison: bound, right: rightSide(context, left, value) }
  }
  switch (comparison) {
    case '>=':
    case '<':
      return test(comparison, time)
    case '>':
      return test('>=', next)
    case '<=':
      return test('<', next)
    case '=':
      return { node: 'and', tests: [test('>=', time), test('<', next)] }
  }
}

function compare(
  context: ResolveContext,
  left: Expression,
  comparison: Comparison,
  value: unknown,
): Test {
  if (value instanceof Date && isFinerThanDate(left.type) && value.getTime() < lastMillisecond) {
    return compareToMillisecond(context, left, comparison, value)
  }
  return { node: 'compare', left, comparison, right: rightSide(context, left, value) }
}

export function nullTest(left: Expression, isNull: boolean): Test {
  const test: Test = { node: 'null', left }
  return isNull ? test : { node: 'not', test }
}

export function inList(context: ResolveContext, left: Expression, list: readonly unknown[]): Test {
  const { lists } = context.backend
  const items = list.filter((item) => item !== null).map((item) => context.encode(left.type, item))
  const packs = items.length > 1 && lists?.takes(left.type) ? lists.pack(items) : undefined
  const slots = (packs ?? items).map((value) => context.add(value))
  const test: Test = { node: 'in', left, slots, packed: packs !== undefined }
  const hasNull = items.length < list.length
  return hasNull ? { node: 'or', tests: [test, nullTest(left, true)] } : test
}

/** A query set that stands for a list. It keeps to its own scope and to that of the statement. */
export function resolveList(context: ResolveContext, set: QueryHolder): Select {
  const scope = nestedScope(context.scope, set['~scope'])
  return context.nested(scope, () => context.resolvers.subquery(context, set['~query']))
}

function inTest(context: ResolveContext, left: Expression, value: unknown): Test {
  if (Array.isArray(value) && isFinerThanDate(left.type)) {
    const tests = value.map((item) =>
      item === null ? nullTest(left, true) : compare(context, left, '=', item),
    )
    return { node: 'or', tests }
  }
  if (Array.isArray(value)) return inList(context, left, value)
  if (!(value instanceof QueryHolder)) {
    return invalid(left.type, 'takes a list or a query set for in')
  }
  const select = resolveList(context, value)
  for (const { expression } of select.shape.outputs) checkComparable(left.type, expression.type)
  return { node: 'inSelect', left, select }
}

function betweenTest(context: ResolveContext, left: Expression, value: unknown): Test {
  if (!Array.isArray(value) || value.length !== 2) {
    invalid(left.type, 'takes a list of two values for between')
  }
  const low = compare(context, left, '>=', value[0])
  const high = compare(context, left, '<=', value[1])
  return { node: 'and', tests: [low, high] }
}

export function lookupTest(
  context: ResolveContext,
  left: Expression,
  operator: string,
  value: unknown,
  untrusted: boolean,
): Test {
  const { type } = left
  if (operator === 'isnull') {
    if (typeof value !== 'boolean') invalid(type, 'takes true or false for isnull')
    return nullTest(left, value)
  }
  if (value === null && operator === 'exact') return nullTest(left, true)
  const comparison = comparisons[operator]
  const text = comparison ? undefined : textLookups[operator]
  if (type.kind === 'json' || (text && !isText(type))) {
    const subject = `${type.model.name}.${type.name} is of the kind ${type.kind}`
    pathFault(untrusted, `${subject}, which has no lookup "${operator}".`)
  }
  if (comparison) return compare(context, left, comparison, value)
  if (!text) {
    return operator === 'in' ? inTest(context, left, value) : betweenTest(context, left, value)
  }
  if (value instanceof FieldOperand) {
    if (text.ignoresCase) refuse('A lookup that ignores case takes text, not another field.')
    return { node: 'match', left, match: text.match, right: rightSide(context, left, value) }
  }
  const term = String(context.encode({ ...type, stored: undefined }, value))
  if (text.ignoresCase) return matchIgnoringCase(context, left, text.match, term)
  return matchText(context, left, text.match, term)
}
