import * as fc from 'fast-check'
import { syncdb } from 'skep/migrate'
import { connect } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn } from './app.ts'
import { Evolution, keyOf, schemaOf, storedName, types } from './random-schemas.ts'

const places = [0, 1, 2, 3]

/** Gives new models their rows, and every field values of its own type. One row keeps its nulls. */
async function populate(db, models) {
  const byId = (id) => models.find((model) => model.id === id)
  const valuesOf = (fields, n) =>
    Object.fromEntries(
      fields.map((field) => {
        const value = field.target
          ? keyOf(byId(field.target), (n + field.id) % 4)
          : types[field.type].value(n)
        return [storedName(field), field.nullable && n === 3 ? null : value]
      }),
    )
  for (const model of models.filter(({ isNew }) => isNew)) {
    const required = model.fields.filter(({ many, nullable }) => !many && !nullable)
    await db[model.name].insertMany(
      places.map((n) => ({ [model.key]: keyOf(model, n), ...valuesOf(required, n) })),
    )
  }
  for (const model of models) {
    const fields = model.fields.filter(
      ({ many, isNew, convert, filled }) => !many && (isNew || convert || filled),
    )
    for (const n of fields.length ? places : []) {
      await db[model.name].updateOne(keyOf(model, n), valuesOf(fields, n))
    }
    for (const field of fields) field.distinct = true
    for (const { name, target } of model.fields.filter(({ many, isNew }) => many && isNew)) {
      await db[model.name].m2m(keyOf(model, 0), name).add([1, 2].map((n) => keyOf(byId(target), n)))
    }
  }
}

/** Each field's values by its id, and each model's keys by its own. */
async function contents(db, models) {
  const found = {}
  for (const { id, name, key, fields } of models) {
    const links = fields.filter(({ many }) => many)
    const query = db[name].orderBy(key)
    const rows = await (links.length
      ? query.related(...links.map((link) => link.name))
      : query
    ).all()
    found[id] = rows.map((row) => row[key])
    for (const field of fields) {
      const far = models.find((model) => model.id === field.target)?.key
      found[field.id] = rows.map((row) =>
        field.many ? row[field.name].map((other) => other[far]).sort() : row[storedName(field)],
      )
    }
  }
  return found
}

function expected(before, models) {
  const valuesOf = (model, field) => {
    if (model.isNew) return []
    if (field.isNew) return places.map(() => (field.many ? [] : (field.default ?? null)))
    const blank = field.nullable ? null : field.default
    return before[field.id].map((value) =>
      value === null ? blank : (field.convert ?? ((kept) => kept))(value),
    )
  }
  const entries = models.flatMap((model) => [
    [model.id, before[model.id] ?? []],
    ...model.fields.map((field) => [field.id, valuesOf(model, field)]),
  ])
  return Object.fromEntries(entries)
}

async function checkFoldedLookups(db, models) {
  for (const { name, fields } of models) {
    for (const field of fields.filter(({ index }) => index === 'folded')) {
      for (const value of (await db[name].valuesFlat(field.name)).filter(Boolean)) {
        expect(await db[name].filter({ [`${field.name}__iexact`]: value }).count()).toBe(1)
      }
    }
  }
}

function removeNotes(texts) {
  for (const [path, text] of texts) texts.set(path, text.replace(/ -- skep: .*/g, ''))
}

export function randomChanges(open, runs) {
  test('random changes to filled tables keep the data, and end where a fresh build does', {
    timeout: 900_000,
  }, async () => {
    const driver = await open()
    const property = fc.asyncProperty(
      fc.array(fc.nat(), { minLength: 300, maxLength: 300 }),
      async (dice) => {
        const app = await appOn(driver)
        let thrown = 0
        const evolution = new Evolution(
          (list) => list[(dice[thrown++ % dice.length] + thrown) % list.length],
        )
        for (const _ of [1, 2, 3]) evolution.addModel()
        const stages = []
        let [models, data] = [[], {}]
        for (const changes of [0, 3, 8, 8]) {
          for (let count = 0; count < changes; count++) evolution.step()
          const schema = schemaOf(evolution.models)
          if (!(await app.make(schema, { renames: evolution.renames(models) }))) continue
          // Wrangler reads no notes, and must do as well on tables that skep made.
          if (dice[0] % 3 === 0) removeNotes(app.files.texts)
          await app.migrate()
          const db = connect(schema, driver)
          expect(await contents(db, evolution.models)).toEqual(expected(data, evolution.models))
          await checkFoldedLookups(db, evolution.models)
          stages.push({ schema, shape: await app.shape() })
          await populate(db, evolution.models)
          data = await contents(db, evolution.models)
          models = evolution.settle()
        }
        // The way down may rightly refuse the newer values. Either way the tables are those of a
        // known stage.
        const refused = await app.rollback().then(
          () => false,
          (error) => error.code === 'MIGRATION_REFUSED' || Promise.reject(error),
        )
        expect(await app.shape()).toEqual(stages.at(refused ? -1 : -2)?.shape ?? {})
        for (const { schema, shape } of stages.slice(1)) {
          await app.wipe()
          await syncdb(connect(schema, driver))
          expect(shape).toEqual(await app.shape())
        }
      },
    )
    await fc.assert(property, { seed: 4, numRuns: runs, endOnFailure: true })
  })
}
