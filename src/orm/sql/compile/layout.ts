// The list of a select, and where each value of a result lies in it.
import type { Model, ValueType } from '../../schema/model.ts'
import { columnNode, type Output, type Shape } from '../../tree/nodes.ts'
import type { Compiler } from './compiler.ts'
import type { Source } from './from-clause.ts'

/** Where the cells of one object lie in a row. */
export interface Layout {
  readonly values: readonly {
    readonly name: string
    readonly cell: number
    readonly type: ValueType
  }[]
  readonly joins: readonly {
    readonly name: string
    /** A cell that is null when there is no such row. */
    readonly presence: number
    readonly layout: Layout
  }[]
  readonly loads: readonly {
    readonly index: number
    readonly cell: number
    readonly type: ValueType
  }[]
}

function outputsOf(model: Model, { fields, outputs }: Shape): readonly Output[] {
  if (fields === 'none') return outputs
  const columns = model.columns.filter(({ hidden }) => fields === 'all' || !hidden)
  const own = columns.map((column) => ({ name: column.name, expression: columnNode(column) }))
  return [...own, ...outputs]
}

/** `select` adds a value to the select's list, and gives its position there. */
export function layOut(
  compiler: Compiler,
  model: Model,
  shape: Shape,
  source: Source,
  select: (sql: string, type: ValueType) => number,
): Layout {
  const values = outputsOf(model, shape).map(({ name, expression }) => {
    const { type } = expression
    return { name, type, cell: select(compiler.expression(expression, source), type) }
  })
  const loads = shape.loads.map(({ index, column }) => {
    return { index, type: column, cell: select(source.column(column), column) }
  })
  const joins = shape.joins.map(({ name, hop, shape: inner }) => {
    const joined = source.follow([hop])
    const target = hop.to.model
    const presence = select(joined.column(target.keyColumn), target.keyColumn)
    return { name, presence, layout: layOut(compiler, target, inner, joined, select) }
  })
  return { values, joins, loads }
}
