// Paths into a JSON field, such as `extra__limits__seats`. They compare only like with like.
import { isNumeric, isText, type ValueType } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import type { ColumnNode, Expression, JsonNode, JsonReading, Test } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import { FieldOperand, lookupTest, nullTest } from './lookups.ts'
import { pathFault } from './paths.ts'

const maxKeys = 10

/** Each key that can be an index doubles the SQL on SQLite and MySQL. */
const maxIndexes = 3

const canBeIndex = (key: string) => /^(0|[1-9]\d{0,8})$/.test(key)

/** Not every database can say these in a path. */
const unusableKey = /^$|["\\\p{Control}\p{Surrogate}]/u

export function jsonValueAt(
  context: ResolveContext,
  of: ColumnNode,
  keys: readonly string[],
  untrusted: boolean,
): JsonNode {
  const { model, name } = of.column
  const subject = `A path into ${model.name}.${name}`
  if (keys.length > maxKeys || keys.filter(canBeIndex).length > maxIndexes) {
    pathFault(untrusted, `${subject} can have ${maxKeys} keys, ${maxIndexes} of them numbers.`)
  }
  if (keys.some((key) => unusableKey.test(key))) {
    const fault =
      'cannot have an empty key, or one with a quote, a backslash or a control character'
    pathFault(untrusted, `${subject} ${fault}.`)
  }
  const steps = keys.map((key) =>
    context.backend.jsonStep(key, canBeIndex(key)).map((value) => context.add(value)),
  )
  const type = { kind: 'json', name: [name, ...keys].join('__'), model } as const
  return { node: 'json', type, nullable: true, of, steps, as: 'json' }
}

const kinds = { json: 'json', number: 'float', bool: 'bool', text: 'text' } as const

/** The value if it has this type, and otherwise null. */
export function readAs(node: JsonNode, as: JsonReading): JsonNode {
  return { ...node, as, type: { ...node.type, kind: kinds[as] } }
}

function readingFor(type: ValueType): JsonReading | undefined {
  if (isNumeric(type)) return 'number'
  if (isText(type)) return 'text'
  return type.kind === 'bool' ? 'bool' : undefined
}

/** A JSON path, read as a value of this type. Any other expression stays as it is. */
export function toGoWith(type: ValueType, expression: Expression): Expression {
  return expression.node === 'json' ? readAs(expression, readingFor(type) ?? 'json') : expression
}

const readingsByType: Record<string, JsonReading> = {
  number: 'number',
  string: 'text',
  boolean: 'bool',
}

function readingOf(node: JsonNode, value: unknown): JsonReading {
  const reading =
    value instanceof FieldOperand ? readingFor(value.expression.type) : readingsByType[typeof value]
  return reading ?? invalid(node.type, 'is compared with text, a number or a boolean')
}

/** Any lookup. On a JSON path, the type of its value decides what the path is read as. */
export function valueTest(
  context: ResolveContext,
  left: Expression,
  operator: string,
  value: unknown,
  untrusted: boolean,
): Test {
  const test = (read: Expression, given: unknown) =>
    lookupTest(context, read, operator, given, untrusted)
  const asksForNull = operator === 'isnull' || (operator === 'exact' && value === null)
  if (left.node !== 'json' || asksForNull) return test(left, value)
  if (operator !== 'in' || !Array.isArray(value)) {
    const sample = operator === 'between' && Array.isArray(value) ? value[0] : value
    return test(readAs(left, readingOf(left, sample)), value)
  }
  const items = value.filter((item) => item !== null)
  const tests = [...new Set(items.map((item) => readingOf(left, item)))].map((reading) =>
    test(
      readAs(left, reading),
      items.filter((item) => readingOf(left, item) === reading),
    ),
  )
  return {
    node: 'or',
    tests: items.length < value.length ? [...tests, nullTest(left, true)] : tests,
  }
}
