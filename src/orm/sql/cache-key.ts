// The one home of the key of the compiled-SQL cache. The key spells out a select's tree, so selects
// with equal keys have equal SQL. It runs for every query, which is why it is written out by hand.
// test/orm/cache-key.test.ts checks that cached SQL always equals freshly compiled SQL.
import type { Column, Hop } from '../schema/model.ts'
import type { Expression, Order, RawNode, Select, Shape, Slot, Test } from '../tree/nodes.ts'

function listKey<Item>(items: readonly Item[], keyOf: (item: Item) => string): string {
  let key = ''
  for (const item of items) key += `${keyOf(item)},`
  return key
}

/** Text that the user chose. Its length tells where it ends. */
function textKey(text: string): string {
  return `${text.length}:${text}`
}

function columnKey({ name, isFolded }: Column, via: readonly Hop[]): string {
  const own = isFolded ? `${name}~` : name
  return via.length ? listKey(via, hopKey) + own : own
}

function hopKey({ id }: Hop): string {
  return `>${id}`
}

function expressionKey(expression: Expression): string {
  switch (expression.node) {
    case 'column':
      return columnKey(expression.column, expression.via)
    case 'aggregate': {
      const { function: called, grouped, column, via, where } = expression
      return `${called}${grouped ? '*' : ''}(${columnKey(column, via)} ${where && testKey(where)})`
    }
    case 'fold':
    case 'foldAll':
      return `${expression.node}(${expressionKey(expression.of)} ${expression.slots})`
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
      return `${expressionKey(test.left)} ${test.comparison} ${operandKey(test.right)}`
    case 'match':
      return `${expressionKey(test.left)} ${test.match} ${operandKey(test.right)}`
    case 'prefix':
      return `${expressionKey(test.left)} prefix ${test.prefix} ${test.end} ${test.pattern}`
    case 'in':
      return `${expressionKey(test.left)} ${test.packed ? 'packed' : 'in'} (${test.slots})`
    case 'inSelect':
      return `${expressionKey(test.left)} select (${cacheKey(test.select)})`
    case 'keyIn':
      return `keyIn(${cacheKey(test.select)})`
    case 'null':
      return `${expressionKey(test.left)} null`
    case 'not':
      return `not(${testKey(test.test)})`
    case 'some':
      return `some(${listKey(test.via, hopKey)} ${listKey(test.tests, testKey)})`
    case 'raw':
      return `raw(${listKey(test.pieces, pieceKey)})`
  }
}

function shapeKey({ fields, outputs, joins, loads }: Shape): string {
  let key: string = fields
  for (const { name, expression } of outputs) key += ` ${textKey(name)}${expressionKey(expression)}`
  for (const { hop, shape } of joins) key += ` &${hop.id}(${shapeKey(shape)})`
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
  if (select.start) key += `;s${select.start}`
  if (hint) key += `;i${hint.kind} ${listKey(hint.names, textKey)}`
  return key
}
