import { inspect } from 'node:util'
import * as fc from 'fast-check'
import { connect, defineSchema, f, sql } from 'skep/orm'
import { sqlStore } from 'skep/session/sql'
import { sessionStoreChecks } from 'skep/testing'
import { beforeAll, describe, expect, test } from 'vitest'
import { failure, fresh } from '../orm/conformance/world.ts'

const schema = defineSchema({
  Note: { id: f.id(), code: f.string(60).unique().nullable(), text: f.text().default('') },
})

const awkward = [
  "'",
  "''",
  '"',
  '`',
  '\\',
  "\\'",
  '?',
  ':a',
  '$1',
  '%',
  '_',
  '--',
  '/*',
  '*/',
  '//',
  '#',
  ';',
  '\n',
  '\r',
  '\t',
  '\b',
  '\x1a',
  '\ufeff',
  ' ',
  'é',
  '¿',
  '😀',
  'NULL',
  '0x41',
  '\\x41',
]
const anyText = fc
  .array(fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: 'binary', maxLength: 3 })), {
    maxLength: 8,
  })
  .map((pieces) => pieces.join('').replaceAll('\0', ''))

/** All that a log or a crash could show of an error. */
export const shown = (error) =>
  inspect(error, { depth: 9, showHidden: true, maxStringLength: null })

/** What a driver owes beyond the ORM's conformance suite. */
export function driverContract(open) {
  describe('as a driver', () => {
    let db
    beforeAll(async () => {
      db = await fresh(open(), schema)
    })

    test('gives any text back unchanged, and finds it', async () => {
      const roundTrip = fc.asyncProperty(
        fc.array(anyText, { minLength: 10, maxLength: 20 }),
        async (texts) => {
          const [, , stored, found, raw] = await db.batch((b) => [
            b.Note.allRows().delete(),
            b.Note.insertMany(texts.map((text) => ({ text }))),
            b.Note.valuesFlat('text'),
            b.Note.filter({ text: texts[0] }).valuesFlat('text'),
            b.sql`SELECT ${texts[1]} AS a, ${texts[2]} AS a`.valuesList(),
          ])
          expect([stored, found, raw]).toEqual([
            texts,
            texts.filter((text) => text === texts[0]),
            [texts.slice(1, 3)],
          ])
        },
      )
      await fc.assert(roundTrip, { seed: 4, numRuns: 30, examples: [[awkward], [['', '', '']]] })
    })

    test.each(['hunter2', "code' hunter2", 'note" hunter2', 'é hunter2'])(
      'keeps the value %s out of errors',
      async (code) => {
        await db.Note.insert({ code })
        const errors = [
          await failure(db.Note.insert({ code })),
          await failure(db.batch((b) => [b.Note.count(), b.Note.insert({ code })])),
          await failure(db.sql`SELECT FROM WHERE ${code}`.all()),
          await failure(db.sql`INSERT INTO note (id, text) VALUES (${code}, nonsense)`.execute()),
          await failure(
            db.Note.filter(sql`json_extract('1', ${code}) = ${code} AND nonsense(id)`).all(),
          ),
        ]
        if (db.driver.dialect.name !== 'mysql') {
          errors.push(await failure(db.sql`UPDATE note SET id = ${code}`.execute()))
        }
        expect(errors[0]).toMatchObject({ code: 'UNIQUE_VIOLATION', fields: ['code'] })
        expect(errors[3].message).toContain('nonsense')
        expect(shown(errors)).not.toMatch(/hunter2|68756e74657232|bridge-password|eyJ/)
      },
    )

    test('names a missing table', async () => {
      const error = await failure(
        connect(defineSchema({ Absent: { id: f.id() } }), db.driver).Absent.count(),
      )
      expect(error).toMatchObject({
        code: 'TABLE_MISSING',
        message: expect.stringContaining('absent'),
      })
    })
  })
}

/** The session store's own conformance checks, on a driver. */
export function keepsSessions(open) {
  describe('as a session store', () => {
    for (const { name, run } of sessionStoreChecks((table) => sqlStore(open(), { table }))) {
      test.concurrent(name, run)
    }
  })
}
