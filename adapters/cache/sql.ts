import { check } from '../../src/cache/options.ts'
import type { CacheRecord, CacheStore } from '../../src/cache/store.ts'
import type { Dialect, Driver, SqlValue } from '../../src/orm/internal.ts'
import {
  expiringTable,
  type SqlTable,
  storeOnTable,
  type TableDefinition,
  textOf,
} from '../stores/sql-table.ts'

/** What the store says differently to each database. */
interface CacheSql {
  readonly columns: string
  /** Each takes `table (columns) VALUES (values)`. */
  insertIfMissing(row: string): string
  insertOrUpdate(row: string): string
}

const standardSql: CacheSql = {
  columns: 'revision text NOT NULL, data text NOT NULL',
  insertIfMissing: (row) => `INSERT INTO ${row} ON CONFLICT (handle) DO NOTHING`,
  insertOrUpdate: (row) => `INSERT INTO ${row} ON CONFLICT (handle) DO UPDATE
    SET revision = excluded.revision, data = excluded.data, expires_at = excluded.expires_at`,
}

const sqlByDialect: Record<Dialect['name'], CacheSql> = {
  sqlite: standardSql,
  postgres: standardSql,
  mysql: {
    columns: 'revision char(32) NOT NULL, data longtext NOT NULL',
    insertIfMissing: (row) => `INSERT IGNORE INTO ${row}`,
    insertOrUpdate: (row) => `INSERT INTO ${row} ON DUPLICATE KEY UPDATE
      revision = VALUES(revision), data = VALUES(data), expires_at = VALUES(expires_at)`,
  },
}

function valuesOf(key: string, { revision, text, expiresAt }: CacheRecord): SqlValue[] {
  return [revision, text, expiresAt, key]
}

function recordOf(row: ArrayLike<unknown>): CacheRecord {
  return { revision: textOf(row[1]), text: textOf(row[2]), expiresAt: Number(row[3]) }
}

function cacheOn(table: SqlTable): CacheStore {
  const sql = sqlByDialect[table.dialect.name]
  const newRow = `${table.name} (revision, data, expires_at, handle) VALUES (?, ?, ?, ?)`
  const rowsOf = (keys: readonly string[]): string =>
    `${table.name} WHERE handle IN (${keys.map(() => '?').join(', ')})`

  return {
    name: 'sql',
    guarantees: { atomic: true, shared: true },
    async read(keys) {
      const select = `SELECT handle, revision, data, expires_at FROM ${rowsOf(keys)}`
      const { rows } = await table.read(select, [...keys])
      const records = new Map(rows.map((row) => [textOf(row[0]), recordOf(row)]))
      return keys.map((key) => records.get(key))
    },
    async write(key, record) {
      await table.write(sql.insertOrUpdate(newRow), valuesOf(key, record))
    },
    async replace(key, revision, record) {
      const values = valuesOf(key, record)
      const update = `UPDATE ${table.name} SET revision = ?, data = ?, expires_at = ?
        WHERE handle = ? AND revision = ?`
      const { changes } =
        revision === undefined
          ? await table.write(sql.insertIfMissing(newRow), values)
          : await table.write(update, [...values, revision])
      return changes > 0
    },
    async delete(keys) {
      await table.write(`DELETE FROM ${rowsOf(keys)}`, [...keys])
    },
    sweep: () => table.sweep(),
  }
}

/**
 * Keeps a cache in a table, through any ORM driver. It makes the table, `skep_cache` unless named,
 * on first use.
 *
 * @example
 * const cache = createCache(sqlCache(driver))
 */
export function sqlCache(driver: Driver, options: { table?: string } = {}): CacheStore {
  check.names('sqlCache()', options, ['table'])
  const { table = 'skep_cache' } = options
  const definition: TableDefinition = {
    name: table,
    purpose: 'cache',
    code: 'CACHE_OPTION',
    create: (dialect, name) => expiringTable(dialect, name, sqlByDialect[dialect.name].columns),
  }
  return storeOnTable(driver, definition, cacheOn)
}
