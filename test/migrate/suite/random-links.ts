// SQLite tables with random foreign keys, of which the schema describes only some.
import * as fc from 'fast-check'
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn } from './app.ts'

const rules = {
  CASCADE: 'cascade',
  'SET NULL': 'setNull',
  RESTRICT: 'restrict',
  'NO ACTION': 'restrict',
}

const link = fc.record({
  parent: fc.nat(3),
  rule: fc.constantFrom(...Object.keys(rules)),
  target: fc.constantFrom('id', 'id', 'code'),
  isDescribed: fc.boolean(),
})

const table = fc.record({
  links: fc.array(link, { maxLength: 3 }),
  role: fc.constantFrom('changed', 'changed', 'kept', 'outside'),
})

function statementsFor(tables) {
  const creates = tables.map(({ links }, at) => {
    const keys = links.map(
      ({ parent, target, rule }, n) =>
        `, k${n}_id INT REFERENCES t${parent} (${target}) ON DELETE ${rule}`,
    )
    return `CREATE TABLE t${at} (id INTEGER PRIMARY KEY, code INT UNIQUE, n INT NOT NULL DEFAULT 1${keys.join('')})`
  })
  const inserts = tables.map(
    (_, at) => `INSERT INTO t${at} (id, code) VALUES (1, 2), (2, 3), (3, 1)`,
  )
  const updates = tables.flatMap(({ links }, at) =>
    links.map((_, n) => `UPDATE t${at} SET k${n}_id = (id + ${n}) % 3 + 1`),
  )
  return [...creates, ...inserts, ...updates]
}

function schemaFor(tables, newDefault) {
  const models = tables.flatMap(({ links, role }, at) => {
    const relations = links.flatMap(({ parent, rule, target, isDescribed }, n) => {
      if (!isDescribed || target !== 'id' || tables[parent].role === 'outside') return []
      return [
        [
          `k${n}`,
          f.foreignKey(`T${parent}`, { reverse: `of${at}x${n}`, onDelete: rules[rule] }).nullable(),
        ],
      ]
    })
    const fields = {
      id: f.id(),
      n: f.int().default(role === 'changed' ? newDefault : 1),
      ...Object.fromEntries(relations),
    }
    return role === 'outside' ? [] : [[`T${at}`, fields]]
  })
  return defineSchema(Object.fromEntries(models))
}

export function randomLinks(open, runs) {
  test('a rebuild keeps every row and key, however the tables point at each other', async () => {
    const anyTables = fc
      .array(table, { minLength: 4, maxLength: 4 })
      .filter((all) => all.some(({ role }) => role === 'changed'))
    const property = fc.asyncProperty(anyTables, async (tables) => {
      const app = await appOn(await open())
      await app.adopt(statementsFor(tables), schemaFor(tables, 1))
      const contents = () =>
        Promise.all(
          tables.flatMap((_, at) => [
            app.rows(`SELECT * FROM t${at}`),
            app.rows(`SELECT * FROM pragma_foreign_key_list('t${at}')`),
          ]),
        )
      const before = await contents()
      await app.reach(schemaFor(tables, 2))
      expect(await contents()).toEqual(before)
    })
    await fc.assert(property, { seed: 4, numRuns: runs })
  })
}
