// One lookup, such as `title__icontains: 'bee'`, as a test.
import { refuse } from '../errors.ts'
import { foldCase, foldsInto } from '../schema/case-folding.ts'
import { isNumeric, isText, type ValueType } from '../schema/model.ts'
import { invalid, toPlain } from '../schema/values.ts'
import type { Binder } from './binder.ts'
import { columnNode, pathFault } from './paths.ts'
import { QueryHolder } from './query.ts'
import type { Comparison, Expression, Test } from './tree.ts'

const orderings: Record<string, Comparison> = { exact: '=', gt: '>', gte: '>=', lt: '<', lte: '<=' }

/** A value that is another field. */
export class FieldOperand {
  readonly expression: Expression

  constructor(expression: Expression) {
    this.expression = expression
  }
}

function checkAlike({ type: left }: Expression, { type: right }: Expression): void {
  const both = (test: (type: ValueType) => boolean) => test(left) && test(right)
  if (left.kind === right.kind || both(isText) || both(isNumeric)) return
  refuse(
    `${left.model.name}.${left.name} cannot be compared with ${right.model.name}.${right.name}, a ${right.kind}.`,
  )
}

export function compare(
  binder: Binder,
  left: Expression,
  comparison: Comparison,
  value: unknown,
): Test {
  if (value instanceof FieldOperand) {
    checkAlike(left, value.expression)
    return { node: 'compare', left, comparison, right: value.expression }
  }
  return { node: 'compare', left, comparison, right: binder.add(binder.encode(left.type, value)) }
}

export function isNull(binder: Binder, left: Expression, wanted: boolean): Test {
  binder.key += wanted ? '∅' : '!∅'
  return wanted ? { node: 'null', left } : { node: 'not', test: { node: 'null', left } }
}

export function among(binder: Binder, left: Expression, list: readonly unknown[]): Test {
  const { lists } = binder.dialect
  const items = list.filter((item) => item !== null).map((item) => binder.encode(left.type, item))
  const packed = items.length > 1 && !!lists?.takes(left.type)
  const slots = (packed && lists ? lists.pack(items) : items).map((value) => binder.add(value))
  binder.key += `${packed ? '[' : '('}${slots.length}`
  const test: Test = { node: 'in', left, slots, packed }
  return items.length < list.length
    ? { node: 'or', tests: [test, isNull(binder, left, true)] }
    : test
}

function within(binder: Binder, left: Expression, value: unknown): Test {
  if (Array.isArray(value)) return among(binder, left, value)
  if (!(value instanceof QueryHolder)) {
    return invalid(left.type, 'takes a list or a query set for in')
  }
  const select = binder.subquery(binder, value['~query'])
  for (const { expression } of select.shape.outputs) checkAlike(left, expression)
  return { node: 'inSelect', left, select }
}

/** The column that already holds a field's folded text, if there is one. */
export function storedFold(of: Expression): Expression | undefined {
  return of.node === 'column' && of.column.folded ? columnNode(of.column.folded, of.via) : undefined
}

/** Each database folds case in its own way, so it is told exactly which letters to replace for this term. */
function compareFolded(
  binder: Binder,
  of: Expression,
  comparison: Comparison,
  value: unknown,
): Test {
  if (value instanceof FieldOperand) {
    refuse('A lookup that ignores case takes text, not another field.')
  }
  const term = foldCase(`${toPlain(of.type, value, binder.zone)}`)
  const stored = storedFold(of)
  if (stored) return compare(binder, stored, comparison === 'equals' ? '=' : comparison, term)
  const slots = binder.dialect.foldValues(foldsInto(term)).map((letters) => binder.add(letters))
  binder.key += slots.length
  return compare(
    binder,
    { node: 'fold', type: of.type, nullable: of.nullable, of, slots },
    comparison,
    term,
  )
}

export function lookupTest(
  binder: Binder,
  left: Expression,
  operator: string,
  value: unknown,
  untrusted: boolean,
): Test {
  const { type } = left
  if (operator === 'isnull') {
    return typeof value === 'boolean'
      ? isNull(binder, left, value)
      : invalid(type, 'takes true or false for isnull')
  }
  if (value === null && operator === 'exact') return isNull(binder, left, true)
  const ordering = orderings[operator]
  const forText = !ordering && operator !== 'in' && operator !== 'between'
  if (type.kind === 'json' || (forText && !isText(type))) {
    pathFault(
      untrusted,
      `${type.model.name}.${type.name} is of the kind ${type.kind}, which has no lookup "${operator}".`,
    )
  }
  if (ordering) return compare(binder, left, ordering, value)
  if (operator === 'in') return within(binder, left, value)
  if (operator === 'between') {
    if (!Array.isArray(value) || value.length !== 2) {
      invalid(type, 'takes a list of two values for between')
    }
    return {
      node: 'and',
      tests: [compare(binder, left, '>=', value[0]), compare(binder, left, '<=', value[1])],
    }
  }
  if (operator === 'iexact') return compareFolded(binder, left, 'equals', value)
  if (operator[0] === 'i') {
    return compareFolded(binder, left, operator.slice(1) as Comparison, value)
  }
  return compare(binder, left, operator as Comparison, value)
}
