import { check } from '../../src/limit/options.ts'
import type { CounterStore } from '../../src/limit/store.ts'
import type { Driver } from '../../src/orm/internal.ts'
import {
  expiringTable,
  type SqlTable,
  storeOnTable,
  type TableDefinition,
} from '../stores/sql-table.ts'
import { addWithInsertId, addWithReturning } from './sql-add.ts'

function countersOn(table: SqlTable): CounterStore {
  const add = table.dialect.returning ? addWithReturning : addWithInsertId
  return {
    name: 'sql',
    guarantees: { atomic: true, shared: true },
    add: (key, increment) => add(table, key, increment),
    async delete(key) {
      await table.write(`DELETE FROM ${table.name} WHERE handle = ?`, [key])
    },
    sweep: () => table.sweep(),
  }
}

/**
 * Keeps counters in a table, through any ORM driver, with one statement for each request. It makes
 * the table, `skep_limit` unless named, on first use.
 *
 * @example
 * app.use(rateLimit({ max: 100, per: '1m', store: sqlCounters(driver) }))
 */
export function sqlCounters(driver: Driver, options: { table?: string } = {}): CounterStore {
  check.names('sqlCounters()', options, ['table'])
  const { table = 'skep_limit' } = options
  const definition: TableDefinition = {
    name: table,
    purpose: 'counter',
    code: 'LIMIT_OPTION',
    create: (dialect, name) =>
      expiringTable(dialect, name, 'added smallint NOT NULL, used bigint NOT NULL'),
  }
  return storeOnTable(driver, definition, countersOn)
}
