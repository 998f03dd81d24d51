// What must work on every model of an adopted database. Each table needs two rows or more, and
// nothing may point at the row with the highest key, unless its model is listed in `pointedAt`.
import { isDeepStrictEqual } from 'node:util'
import { expect } from 'vitest'

const pick = (row, names) => Object.fromEntries(names.map((name) => [name, row[name]]))

async function filterByEachColumn(set, model, rows) {
  for (const { name, kind } of Object.values(model.values)) {
    for (const { [name]: value } of rows) {
      // JSON and arrays have no equality that all databases share.
      const isComparable = value !== null && kind !== 'json' && !Array.isArray(value)
      const lookup = isComparable ? { [name]: value } : { [`${name}__isnull`]: value === null }
      const matches = (row) =>
        isComparable
          ? isDeepStrictEqual(row[name], value)
          : (row[name] === null) === (value === null)
      expect(await set.filter(lookup).all(), `${model.name}.${name}`).toEqual(rows.filter(matches))
    }
  }
}

async function readByCursor(set) {
  const rows = []
  let cursor
  do {
    const page = await set.pageAfter(cursor, 1)
    rows.push(...page.rows)
    cursor = page.next
  } while (cursor)
  return rows
}

/** Updates, deletes and inserts a row, so that it ends as it began. */
async function rewrite(set, model, row, isPointedAt) {
  const key = pick(row, model.keyFields)
  const others = Object.keys(row).filter((name) => !model.keyFields.includes(name))
  if (others.length) expect(await set.updateOne(key, pick(row, others))).toEqual(row)
  if (isPointedAt) return
  await set.deleteOne(key)
  if (model.values[model.key].generated === 'key') {
    const copy = await set.insert(pick(row, others))
    expect(copy).toEqual({ ...row, [model.key]: expect.any(Number) })
    await set.deleteOne(copy[model.key])
  }
  expect(await set.insert(row)).toEqual(row)
}

/** Gives the rows of each model. */
export async function readAll(db, names = Object.keys(db.schema.models)) {
  const rows = {}
  for (const name of names) {
    rows[name] = await db[name].orderBy(...db.schema.models[name].keyFields).all()
  }
  return rows
}

export async function exercise(db, { pointedAt = [], unwritable = [], views = [] }) {
  const all = await readAll(db)
  for (const model of Object.values(db.schema.models)) {
    const rows = all[model.name]
    const sorted = db[model.name].orderBy(...model.keyFields)
    expect(rows.length, model.name).toBeGreaterThan(1)
    await filterByEachColumn(sorted, model, rows)
    expect(await readByCursor(sorted)).toEqual(rows)
    expect((await sorted.page(2, 1)).rows).toEqual([rows[1]])
    for (const relation of Object.keys(model.relations)) {
      expect(await sorted.related(relation).all()).toMatchObject(rows)
    }
    if ([...unwritable, ...views].includes(model.name)) continue
    await rewrite(db[model.name], model, rows.at(-1), pointedAt.includes(model.name))
  }
  expect(await readAll(db)).toEqual(all)
}
