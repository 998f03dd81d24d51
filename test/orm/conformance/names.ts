// Tables and fields may have the names that skep's own SQL uses.
import { add, count, defineSchema, f, ignoreCase, or } from 'skep/orm'
import { expect, test } from 'vitest'
import { fresh, ids } from './world.ts'

const fields = [
  'value',
  'key',
  'c0',
  'c1',
  's0',
  'true',
  'false',
  'rowid',
  'then',
  'constructor',
  'in',
]

export function names(open) {
  test.each(['excluded', '_1', '_2', '_t', '_k', 'value'])(
    'a table can be named %s, with fields named like SQL words',
    async (table) => {
      const words = Object.fromEntries(fields.map((name) => [name, f.int().default(0)]))
      const schema = defineSchema(
        {
          Odd: {
            id: f.id(),
            ...words,
            text: f.string(9).column('_s').nullable().index(),
            parent: f.foreignKey('Odd', { reverse: 'children', onDelete: 'setNull' }).nullable(),
          },
        },
        { models: { Odd: { table } } },
      )
      const db = await fresh(await open(), schema)
      const { Odd } = db
      try {
        const all = (number) => Object.fromEntries(fields.map((name) => [name, number]))
        await Odd.insertMany([
          { id: 1, text: 'É' },
          { id: 2, text: 'a', parentId: 1, ...all(2) },
          { id: 3 },
        ])
        await Odd.upsertMany([
          { id: 1, ...all(1) },
          { id: 2, value: 5 },
          { id: 3, ...all(3) },
        ])
        await Odd.upsert({ id: 2 }, { update: { value: add(-3) } })
        expect(await Odd.values(...fields)).toEqual([all(1), all(2), all(3)])
        for (const name of fields) {
          expect(await ids(Odd.exclude({ [`${name}__in`]: [1, 3] })), name).toEqual([2])
        }
        expect(await ids(Odd.filter(or({ id: 3 }, { children__then: 2 })))).toEqual([1, 3])
        expect(await ids(Odd.filter({ ...all(2), parent__in: 1 }))).toEqual([2])
        expect(await ids(Odd.orderBy(ignoreCase('text')))).toEqual([3, 2, 1])
        expect(await Odd.orderBy('-text').limit(2).valuesFlat('id')).toEqual([1, 2])
        const groups = Odd.groupBy('c1').annotate({ n: count() }).having({ c1__gt: 2 })
        expect(await groups.all()).toEqual([{ c1: 3, n: 1 }])
        const parent = await Odd.related('children', (rows) => rows.limit(1)).get(1)
        expect(parent.children.map(({ id }) => id)).toEqual([2])
        expect(await Odd.filter({ children__c0: 2 }).update({ c0: add(6) })).toBe(1)
        expect(await Odd.filter({ parent__c0: 7 }).delete()).toBe(1)
      } finally {
        await db.sql([`DROP TABLE ${db.driver.dialect.quote(table)}`]).execute()
      }
    },
  )
}
