import { createClient } from '@libsql/client'
import * as fc from 'fast-check'
import { connect, defineSchema } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { expect, test } from 'vitest'
import { introspect } from '../../src/migrate/inspect/introspect.ts'
import { schemaSource } from '../../src/migrate/inspect/source.ts'
import { load } from '../migrate/suite/load.ts'

// Few names, so that they often clash: with each other, and with the names that skep makes up.
const name = fc.constantFrom(
  ...[
    'id',
    'a',
    'a_id',
    'aId',
    'a_a',
    'b',
    'a_b',
    'b_id',
    'as',
    'a_folded',
    'a_b_idx',
    'a_a_id_idx',
    'a_a_idx',
    'a_b_key',
  ],
  ...[
    '',
    '1',
    "'",
    'ß',
    'İ',
    '名',
    'constructor',
    '__proto__',
    'a\nb',
    'x'.repeat(63),
    'y'.repeat(64),
  ],
)
const type = fc.constantFrom(
  ...[
    'INTEGER',
    'INTEGER',
    'TEXT',
    'TEXT',
    'VARCHAR(2)',
    'VARCHAR(700)',
    'CHAR(0)',
    'DECIMAL(3,1)',
  ],
  ...[
    'DECIMAL(1,2)',
    'BOOL',
    'DATE',
    'DATETIME',
    'TIME',
    'UUID',
    'JSON',
    'BLOB',
    'REAL',
    'POINT',
    '',
  ],
)
const defaultSql = fc.constantFrom(
  ...['0', '-1.55', '007', '1e400', "''", "'abc'", "'0000-01-01'", "'\\xz'", "x'00'", 'true'],
  ...['CURRENT_TIMESTAMP', '(1 + 1)', '99999999999999999999'],
)
const column = fc.record({
  name,
  type,
  required: fc.boolean(),
  default: fc.option(defaultSql, { freq: 2 }),
  parent: fc.option(fc.nat(3), { freq: 2 }),
})
const lowerName = (item) => item.name.toLowerCase()
const table = fc.record({
  name,
  columns: fc.uniqueArray(column, { minLength: 1, maxLength: 4, selector: lowerName }),
  keyLength: fc.constantFrom(0, 1, 1, 1, 2),
  indexes: fc.array(
    fc.record({
      name,
      unique: fc.boolean(),
      at: fc.array(fc.nat(3), { minLength: 1, maxLength: 2 }),
    }),
    { maxLength: 2 },
  ),
})

const quote = (item) => `"${item.name}"`

function statements(tables) {
  const taken = new Set(tables.map(lowerName))
  return tables.flatMap((own) => {
    const parts = own.columns.map((each) => {
      const words = [quote(each), each.type]
      if (each.required) words.push('NOT NULL')
      if (each.default) words.push(`DEFAULT ${each.default}`)
      if (each.parent !== null) {
        words.push(`REFERENCES ${quote(tables[each.parent % tables.length])}`)
      }
      return words.join(' ')
    })
    if (own.keyLength) parts.push(`PRIMARY KEY (${own.columns.slice(0, own.keyLength).map(quote)})`)
    const all = [`CREATE TABLE ${quote(own)} (${parts})`]
    for (const index of own.indexes) {
      if (taken.has(lowerName(index))) continue
      taken.add(lowerName(index))
      const columns = index.at.map((at) => quote(own.columns[at % own.columns.length]))
      all.push(
        `CREATE ${index.unique ? 'UNIQUE' : ''} INDEX ${quote(index)} ON ${quote(own)} (${columns})`,
      )
    }
    return all
  })
}

test("inspectdb's schema loads and reads, whatever the names, types, defaults and keys", async () => {
  const tables = fc.uniqueArray(table, { minLength: 1, maxLength: 4, selector: lowerName })
  const property = fc.asyncProperty(tables.map(statements), async (sql) => {
    const client = createClient({ url: ':memory:' })
    await client.batch(sql)
    const driver = libsql(client)
    const found = await introspect(connect(defineSchema({}), driver))
    const db = connect(await load(schemaSource('sqlite', found).source), driver)
    for (const model of Object.keys(db.schema.models)) expect(await db[model].all()).toEqual([])
    client.close()
  })
  await fc.assert(property, { seed: 1, numRuns: Number(process.env.MIGRATION_RUNS ?? 200) })
})
