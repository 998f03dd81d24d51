// A table whose model becomes read-only is neither dropped nor changed.
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn, failure } from './app.ts'

function site({
  readOnly = false,
  owner = 'Owner',
  ownerKey = f.id(),
  ledger = {},
  entry = {},
} = {}) {
  return defineSchema(
    {
      [owner]: { id: ownerKey },
      Ledger: {
        id: f.id(),
        owner: f.foreignKey(owner, { reverse: 'ledgers' }),
        readers: f.manyToMany(owner, { reverse: 'read' }),
        ...ledger,
      },
      Entry: { id: f.id(), ledger: f.foreignKey('Ledger', { reverse: 'entries' }), ...entry },
    },
    { models: { Ledger: { readOnly } } },
  )
}

const ledger = { total: f.int().default(5) }

export function readOnly(open) {
  async function start() {
    const app = await appOn(await open())
    const db = await app.reach(site({ ledger }))
    await db.Owner.insert({})
    await db.Ledger.insert({ ownerId: 1 })
    await db.Ledger.m2m(1, 'readers').add([1])
    return app
  }

  test('making a model read-only is no change, and neither is making it writable again', async () => {
    const app = await start()
    expect(await app.make(site({ readOnly: true, ledger }))).toBeUndefined()
    const entry = { note: f.text().nullable() }
    // The model has lost a field too.
    const draft = await app.make(site({ readOnly: true, entry }))
    expect(draft.summary).toEqual(['add entry.note'])
    await app.migrate()
    expect(await app.make(site({ ledger, entry }))).toBeUndefined()
    expect(await app.rows('SELECT id FROM ledger WHERE total = 5')).toHaveLength(1)
  })

  test('a read-only table keeps its rows and keys when the table that it points at is renamed', async () => {
    const app = await start()
    const renamed = site({ readOnly: true, owner: 'Holder' })
    const db = await app.reach(renamed, { renames: ['owner=holder'], allowDataLoss: false })
    expect(await db.Ledger.related('owner', 'readers').all()).toMatchObject([
      { owner: { id: 1 }, readers: [{ id: 1 }] },
    ])
    expect(await app.make(site({ owner: 'Holder', ledger }))).toBeUndefined()
    await app.rollback()
    expect(await app.rows('SELECT id FROM ledger WHERE total = 5')).toHaveLength(1)
  })

  test('the key that a read-only table points at keeps its type', async () => {
    const app = await start()
    const changed = site({ readOnly: true, ownerKey: f.string(9).primaryKey() })
    expect(await failure(app.make(changed))).toMatchObject({
      code: 'MIGRATION_REFUSED',
      message: expect.stringContaining('ledger points at it and is read-only'),
    })
  })
}
