import { admin } from 'skep/admin'
import { connect, database, defineSchema, f } from 'skep/orm'
import { countQueries, freshDatabase, testClient } from 'skep/testing'
import { appWith } from '../support/apps.ts'

/** Every hidden value has this word, and every hidden field's name too, so that no page may. */
export const secret = 'classified'

export const schema = defineSchema(
  {
    Keeper: { id: f.id(), name: f.string(40).unique(), classifiedPin: f.string().hidden() },
    Hive: {
      id: f.id(),
      name: f.string(40),
      notes: f.text().default(''),
      state: f.enum(['calm', 'swarming']).default('calm'),
      frames: f.uint8().default(10),
      checkedAt: f.datetime().nullable(),
      extra: f.json().nullable(),
      classifiedSpot: f.string(40).default(secret).hidden(),
      keeper: f.foreignKey('Keeper', { reverse: 'hives' }),
      plants: f.manyToMany('Plant', { reverse: 'hives' }),
    },
    Plant: {
      name: f.string(60).primaryKey(),
      neighbours: f.manyToMany('Plant', { reverse: 'neighbourOf' }),
    },
    Remark: {
      id: f.id(),
      text: f.text(),
      hive: f.foreignKey('Hive', { reverse: 'remarks', onDelete: 'cascade' }),
      parent: f.foreignKey('Remark', { reverse: 'replies', onDelete: 'cascade' }).nullable(),
    },
    Jar: {
      id: f.id(),
      name: f.string(),
      hive: f.foreignKey('Hive', { reverse: 'jars', onDelete: 'setNull' }).nullable(),
    },
    Invoice: {
      id: f.id(),
      name: f.string(),
      jar: f.foreignKey('Jar', { reverse: 'invoices', onDelete: 'cascade' }),
    },
    Sample: {
      id: f.id(),
      line: f.string(20).nullable(),
      prose: f.text().nullable(),
      grade: f.enum(['', 'a, b', 'c']).nullable(),
      sealed: f.bool().default(true),
      tested: f.bool().nullable(),
      small: f.int8().nullable(),
      whole: f.int().nullable(),
      huge: f.int64().nullable(),
      ratio: f.float().nullable(),
      price: f.decimal(8, 2).nullable(),
      day: f.date().nullable(),
      at: f.datetime().nullable(),
      wall: f.datetime({ local: true }).nullable(),
      data: f.json().nullable(),
      blob: f.bytes().nullable(),
      code: f.string(36).default(() => 'made'),
      createdAt: f.datetime().setOnCreate(),
      updatedAt: f.datetime().setOnUpdate(),
    },
  },
  { models: { Hive: { unique: [['name', 'classifiedSpot']] } } },
)

export const models = {
  Hive: {
    columns: ['name', 'keeper', 'keeper__name', 'state', 'frames', 'remarks', 'checkedAt'],
    search: ['name', 'notes', 'keeper__name', 'frames'],
    filters: ['state', 'keeper', 'plants', 'frames', 'checkedAt'],
    actions: {
      calmDown: (hives) => hives.update({ state: 'calm' }),
      tally: async (hives) => `<b>${await hives.count()}</b> counted`,
    },
  },
  Keeper: {},
  Plant: {},
  Remark: {},
  Jar: {},
  Sample: {},
}

/** A seeded database and an admin on it. `denied` holds such texts as "Hive edit". */
export async function openShop(plain, options = {}) {
  const driver = countQueries(interruptible(plain))
  await freshDatabase(schema, driver)
  const db = connect(schema, driver, { timeZone: 'Europe/Oslo' })
  await db.batch((b) => [
    b.Keeper.insertMany(
      ['Ada', 'Émile'].map((name) => ({ name, classifiedPin: `${secret} ${name}` })),
    ),
    b.Plant.insertMany(['clover', 'heather', 'lime'].map((name) => ({ name }))),
    b.Hive.insert({ name: 'North', keeperId: 1, plants: ['clover'], remarks: [{ text: 'Busy' }] }),
    b.Hive.insert({
      name: 'South',
      keeperId: 2,
      state: 'swarming',
      frames: 12,
      plants: ['clover', 'lime'],
    }),
  ])
  const denied = new Set()
  const { app } = appWith('timezone = Europe/Oslo')
  app.use(database(schema, driver))
  admin(app, schema, {
    authorize: (_, { model, action }) => !denied.has(`${model} ${action}`),
    models,
    ...options,
  })
  return { app, db, driver, denied, client: testClient(app) }
}

/**
 * A driver that runs `beforeWrite`'s work once, just before the next write, as another user's
 * request could.
 */
function interruptible(driver) {
  const pending = []
  const after = (send, isWrite) =>
    send &&
    (async (client, statements) => {
      if (isWrite(statements)) await pending.pop()?.()
      return send.call(driver, client, statements)
    })
  const batch = after(driver.batch, (statements) => statements.some(({ kind }) => kind === 'write'))
  return {
    ...driver,
    batch,
    begin: after(driver.begin, () => true),
    beforeWrite: (work) => pending.push(work),
  }
}

export const rowNames = (page) =>
  Array.from(page.text.matchAll(/<th scope="row"><a [^>]*>(.*?)<\/a>/g), ([, name]) => name)
export const errorsOf = (page) =>
  Object.fromEntries(
    Array.from(
      page.text.matchAll(/id="notes-(\w+)"><p class="error">(.*?)<\/p>/g),
      ([, name, text]) => [name, text],
    ),
  )
export const offered = (page, name) =>
  Array.from(
    page.text.matchAll(new RegExp(`name="v.${name}" value="[^"]+"( checked)?>(.*?)</label>`, 'g')),
    ([, on, label]) => (on ? `[${label}]` : label),
  )
export const post = (client, path, fields, more) =>
  client.post(path, { body: new URLSearchParams(fields), ...more })
