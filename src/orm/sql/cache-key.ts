// The one home of the key of the compiled-SQL cache. The key spells out a select's tree, so selects
// with equal keys have equal SQL. It runs for every query, which is why it is written out by hand.
// test/orm/cache-key.test.ts checks that cached SQL always equals freshly compiled SQL.
import type { Column } from '../schema/model.ts'
import type {
  ColumnNode,
  Expression,
  Join,
  Order,
  RawNode,
  Select,
  Shape,
  Slot,
  Test,
} from '../tree/nodes.ts'

function listKey<Item>(items: readonly Item[], keyOf: (item: Item) => string): string {
  let key = ''
  for (const item of items) key += `${keyOf(item)},`
  return key
}

/** Text that the user chose. Its length tells where it ends. */
function textKey(text: string): string {
  return `${text.length}:${text}`
}

function columnKey({ name, isFolded }: Column, via: readonly Join[]): string {
  const own = isFolded ? `${name}~` : name
  return via.length ? listKey(via, hopKey) + own : own
}

function hopKey({ id, scope }: Join): string {
  return scope ? `>${id}[${listKey(scope, testKey)}]` : `>${id}`
}

function expressionKey(expression: Expression): string {
  if (expression.node === 'column') return columnKey(expression.column, expression.via)
  const { kind, scale, precision, stored, local, maxLength } = expression.type
  const type = [kind, scale, precision, stored, local, maxLength, expression.nullable]
  const inner =
    'operands' in expression ? expression.operands : 'of' in expression && [expression.of]
  return `${expression.node}(${type} ${detailKey(expression)} ${inner && listKey(inner, expressionKey)})`
}

/** What an expression has beside its type and its operands. */
function detailKey(expression: Exclude<Expression, ColumnNode>): string {
  switch (expression.node) {
    case 'aggregate': {
      const { function: called, grouped, via, value, where } = expression
      return `${called} ${grouped} ${listKey(via, hopKey)} ${expressionKey(value)} ${where && testKey(where)}`
    }
    case 'fold':
    case 'foldAll':
      return `${expression.slots}`
    case 'value':
      return `${expression.slot}`
    case 'kept':
      return `${expression.number}`
    case 'cell':
      return `${expression.index}`
    case 'call':
      return expression.function
    case 'when':
      return testKey(expression.test)
    case 'datePart':
      return `${expression.part} ${expression.slots[0]} ${expression.slots.length}`
    case 'json':
      return `${expression.as} ${expression.steps.join(';')}`
    case 'window': {
      const { function: called, partition, order } = expression
      return `${called} ${listKey(partition, expressionKey)};${listKey(order, orderKey)}`
    }
    case 'byKey':
    case 'subquery':
      return cacheKey(expression.select)
    case 'outer':
      return expressionKey(expression.value)
  }
}

function operandKey(operand: Slot | Expression): string {
  return typeof operand === 'number' ? `$${operand}` : expressionKey(operand)
}

function pieceKey(piece: RawNode['pieces'][number]): string {
  return typeof piece === 'string' ? textKey(piece) : `${piece.form}$${piece.slot}`
}

function testKey(test: Test): string {
  switch (test.node) {
    case 'and':
    case 'or':
      return `${test.node}(${listKey(test.tests, testKey)})`
    case 'compare':
      return `${expressionKey(test.left)} ${test.comparison}${test.isScope ? '!' : ''} ${operandKey(test.right)}`
    case 'match':
      return `${expressionKey(test.left)} ${test.match} ${operandKey(test.right)}`
    case 'prefix':
      return `${expressionKey(test.left)} prefix ${test.prefix} ${test.end} ${test.pattern}`
    case 'in':
      return `${expressionKey(test.left)} ${test.packed ? 'packed' : 'in'}${test.isScope ? '!' : ''} (${test.slots})`
    case 'inSelect':
      return `${expressionKey(test.left)} select (${cacheKey(test.select)})`
    case 'keyIn':
      return `keyIn(${cacheKey(test.select)})`
    case 'null':
      return `${expressionKey(test.left)} null`
    case 'not':
      return `not(${testKey(test.test)})`
    case 'some':
      return `some(${listKey(test.via, hopKey)} ${listKey(test.tests, testKey)}${test.keys ? listKey(test.keys, testKey) : ''})`
    case 'raw':
      return `raw(${test.key?.name} ${listKey(test.pieces, pieceKey)})`
  }
}

function shapeKey({ fields, outputs, joins, loads }: Shape): string {
  let key: string = fields
  for (const { name, expression } of outputs) key += ` ${textKey(name)}${expressionKey(expression)}`
  for (const { hop, shape } of joins) key += ` &${hopKey(hop)}(${shapeKey(shape)})`
  for (const { index, column } of loads) key += ` |${index}>${column.name}`
  return key
}

function orderKey({ expression, descending }: Order): string {
  return descending ? `-${expressionKey(expression)}` : expressionKey(expression)
}

export function cacheKey(select: Select): string {
  const { model, shape, owner, where, groups, having, order, slice, cursor, lock, hint } = select
  let key = `${model.name} ${shapeKey(shape)}`
  if (select.goal !== 'first') key += `;a${select.goal}`
  if (where.length) key += `;w${listKey(where, testKey)}`
  if (order.length) key += `;o${listKey(order, orderKey)}`
  if (slice) {
    key += slice.offset === undefined ? `;l${slice.limit}` : `;l${slice.limit}+${slice.offset}`
  }
  if (owner) key += `;p${expressionKey(owner)}`
  if (groups) key += `;g${listKey(groups, expressionKey)}`
  if (having.length) key += `;h${listKey(having, testKey)}`
  if (cursor) key += `;c${cursor.stored} ${listKey(cursor.after, String)}`
  if (lock) key += `;k${lock}`
  if (select.from) key += `;f(${cacheKey(select.from)})`
  if (select.start) key += `;s${select.start}`
  if (hint) key += `;i${hint.kind} ${listKey(hint.names, textKey)}`
  return key
}
