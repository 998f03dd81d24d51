// The `onDelete` rules for a MySQL database that has no foreign key constraints, applied in the
// delete's transaction.
import {
  type Column,
  chunk,
  type Driver,
  type DriverTransaction,
  decode,
  mysqlDialect as dialect,
  ForeignKeyViolationError,
  type Model,
  mark,
  type Result,
  referencesTo,
  type SqlValue,
  type Statement,
  toPlain,
  toStatement,
} from '../../src/orm/internal.ts'

type Execute = DriverTransaction['execute']

const keysIn = ({ rows }: Result, { keyColumn }: Model) =>
  rows.map((row) =>
    dialect.encode(keyColumn, toPlain(keyColumn, decode(keyColumn, row[0], 'UTC'), 'UTC')),
  )

/** Sends statements about the rows whose `column` holds one of the keys. */
function pointingAt(execute: Execute, column: Column, keys: readonly SqlValue[]) {
  const list = keys.map((_, slot) => dialect.parameter(column, mark(slot))).join(', ')
  const where = `WHERE ${dialect.quote(column.column)} IN (${list})`
  return (start: string, end = '') => execute(toStatement(dialect, `${start} ${where}${end}`, keys))
}

async function remove(execute: Execute, statement: Statement): Promise<Result> {
  const { removes } = statement
  if (!removes || !referencesTo(removes.model).length) return execute(statement)
  const deleted = [
    { model: removes.model, keys: keysIn(await execute(removes.keys), removes.model) },
  ]
  const result = await execute(statement)
  const checks: (() => Promise<void>)[] = []
  // The list grows as rows cascade. A row is deleted before its children are looked for, so a cycle
  // ends.
  for (const { model, keys } of deleted) {
    for (const run of chunk(keys, 5000)) {
      for (const { column, onDelete } of referencesTo(model)) {
        const { model: child } = column
        const table = dialect.quote(child.table)
        const send = pointingAt(execute, column, run)
        if (onDelete === 'setNull') {
          await send(`UPDATE ${table} SET ${dialect.quote(column.column)} = NULL`)
        }
        if (onDelete === 'restrict') {
          checks.push(async () => {
            const { rows } = await send(`SELECT 1 FROM ${table}`, ' LIMIT 1 FOR UPDATE')
            if (rows.length) {
              throw new ForeignKeyViolationError({ model: child.name, fields: [column.name] })
            }
          })
        }
        if (onDelete !== 'cascade') continue
        if (referencesTo(child).length) {
          const found = await send(
            `SELECT ${dialect.quote(child.keyColumn.column)} FROM ${table}`,
            ' FOR UPDATE',
          )
          deleted.push({ model: child, keys: keysIn(found, child) })
        }
        await send(`DELETE FROM ${table}`)
      }
    }
  }
  // `restrict` is checked last, so that rows which point at each other can go together.
  for (const check of checks) await check()
  return result
}

/** The driver, for tables that are made without foreign keys. */
export function withDeleteRules<Client>(
  driver: Driver<Client> & Required<Pick<Driver<Client>, 'begin'>>,
): Driver<Client> {
  async function begin(client: Client): Promise<DriverTransaction> {
    const transaction = await driver.begin(client)
    return { ...transaction, execute: (statement) => remove(transaction.execute, statement) }
  }
  return { ...driver, foreignKeys: false, begin }
}
