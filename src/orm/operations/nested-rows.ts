// The children and links that go in with a new row.
import { refuse } from '../errors.ts'
import { givenValue, listOf } from '../resolve/assignments.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { QueryHolder, type Row } from '../resolve/query.ts'
import type { Runner } from '../run/work.ts'
import type { Column, Model, Relation } from '../schema/model.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { insertStatements } from './bulk.ts'
import { guardsOfForeignKeys } from './insert-guards.ts'
import { linkRows } from './links.ts'
import { cellOf, keyedFirst, type NewRow, prepareRows } from './new-rows.ts'

/** The value that an inserted row gives for a reverse or a many-to-many relation. */
type Nested = readonly [relation: Relation, value: unknown]

/** The row's own values, and those for the relations that point at it. */
export function splitNested(model: Model, given: Row): [own: Row, nested: Nested[]] {
  const own: [string, unknown][] = []
  const nested: Nested[] = []
  for (const [name, value] of Object.entries(given)) {
    const relation = model.relations[name]
    if (!relation || relation.hops[0].forward) {
      own.push([name, value])
    } else if (value !== undefined && value !== null) nested.push([relation, value])
  }
  return [Object.fromEntries(own), nested]
}

/** The children or links to insert for one relation of a new row. */
export function nestedRows(runner: Runner, parent: NewRow, [relation, value]: Nested): NewRow[] {
  const { from: key, to: foreignKey } = relation.hops[0]
  const subject = `${key.model.name}.${relation.name}`
  const isOne = !relation.many || (relation.toLinks && value instanceof QueryHolder)
  const items = isOne ? [value] : listOf(value, subject)
  const rows = relation.toLinks ? linkRows(relation, items) : items
  const anyGives = ({ name }: Column) =>
    rows.some((row) => givenValue(Object(row), name) !== undefined)
  if (anyGives(foreignKey)) {
    refuse(
      `The rows of ${subject} get their "${foreignKey.name}" from the new row, so leave it out.`,
    )
  }
  if (foreignKey.model === key.model && !parent.hasKey && anyGives(key)) {
    refuse(`The rows of ${subject} can be given keys only if the new row is given one too.`)
  }
  const computedKey = parent.computed.get(key)
  if (!computedKey) return prepareRows(runner, foreignKey.model, rows, foreignKey)
  const withKey = rows.map((row) => ({ ...Object(row), [foreignKey.name]: computedKey }))
  return prepareRows(runner, foreignKey.model, withKey)
}

/** The new rows that point at their parent by one foreign key. */
export interface Children {
  readonly column: Column
  readonly rows: readonly NewRow[]
}

/** SQLite finds an automatic key by counting back, so rows added to the same table are counted. */
export function countInTable(model: Model, children: readonly Children[]): number {
  const own = children.filter(({ column }) => column.model === model)
  return own.reduce((count, { rows }) => count + rows.length, 0)
}

export function childStatements(
  runner: Runner,
  model: Model,
  parent: NewRow,
  children: readonly Children[],
): Statement[] {
  const { keyColumn } = model
  const givenKey = cellOf(parent, keyColumn)
  const statements: Statement[] = []
  let addedToOwnTable = 0
  for (const { column, rows } of children) {
    const isOwnTable = column.model === model
    statements.push(...guardsOfForeignKeys(runner, column.model, rows))
    for (const group of keyedFirst(rows)) {
      const addedEarlier = addedToOwnTable
      const clauses = (context: ResolveContext, insertedBefore: number) => {
        if (parent.computed.has(keyColumn)) return {}
        const insertedSince = addedEarlier + (isOwnTable ? insertedBefore : 0)
        const key =
          givenKey === undefined
            ? { model, insertedSince }
            : context.addChecked(keyColumn, givenKey)
        return { parent: { column, key } }
      }
      statements.push(...insertStatements(runner, column.model, group, { clauses }))
      if (isOwnTable) addedToOwnTable += group.length
    }
  }
  return statements
}
