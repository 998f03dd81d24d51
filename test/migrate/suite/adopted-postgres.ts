// What only PostgreSQL's tables can have.
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn } from './app.ts'

const shop = (fields, options?) =>
  defineSchema(
    {
      Shop: { id: f.id() },
      Item: {
        id: f.id(),
        name: f.string(9).nullable(),
        shop: f.foreignKey('Shop', { reverse: 'items' }).nullable(),
        ...fields,
      },
    },
    { models: { Item: options } },
  )

const tables = [
  'CREATE TABLE shop (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY)',
  `CREATE TABLE item (id bigserial CONSTRAINT own_key PRIMARY KEY, name varchar(9) COLLATE "POSIX" DEFAULT lower('X'), plain varchar(9), edits int DEFAULT 0, shop_id bigint)`,
  'INSERT INTO shop DEFAULT VALUES',
  "INSERT INTO item (name, shop_id) VALUES ('A', 1), (NULL, 1)",
  'ALTER TABLE item ADD CONSTRAINT own_name FOREIGN KEY (shop_id) REFERENCES shop (id) MATCH FULL ON UPDATE CASCADE ON DELETE RESTRICT DEFERRABLE INITIALLY DEFERRED',
]

const countsEdits = [
  'CREATE OR REPLACE FUNCTION count_edit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.edits := OLD.edits + 1; RETURN NEW; END $$',
  'CREATE TRIGGER counting BEFORE UPDATE ON item FOR EACH ROW EXECUTE FUNCTION count_edit()',
]

export function adoptedOnPostgres(open) {
  async function start(more = [], schema = shop({})) {
    const app = await appOn(await open())
    await app.adopt([...tables, ...more], schema)
    return app
  }

  test("a new length keeps a column's collation, storage, compression, default, comment and indexes", async () => {
    const app = await start(
      [
        'ALTER TABLE item ALTER name SET STORAGE MAIN, ALTER name SET COMPRESSION pglz, ALTER name SET STATISTICS 5',
        "COMMENT ON COLUMN item.name IS 'What it is called'",
        'CREATE INDEX lowered ON item (lower(name)) INCLUDE (edits) WHERE edits > 0',
      ],
      shop({ plain: f.string(9).nullable() }),
    )
    const properties = () =>
      app.rows(`SELECT attname::text, attcollation::text, attstorage::text, attcompression::text, attstattarget::text,
        col_description(attrelid, attnum), pg_get_indexdef('lowered'::regclass), atthasdef
        FROM pg_attribute WHERE attrelid = 'item'::regclass AND attnum > 0 ORDER BY attnum`)
    const before = await properties()
    const db = await app.reach(shop({ name: f.string(20).nullable(), plain: f.text().nullable() }))
    await db.Item.insert({ name: 'longer than nine' })
    expect(await properties()).toEqual(before)
  })

  test('a foreign key keeps its name, comment and other rules', async () => {
    const app = await start(["COMMENT ON CONSTRAINT own_name ON item IS 'Why'"])
    const key = () =>
      app.rows(
        "SELECT conname::text, pg_get_constraintdef(oid), obj_description(oid) FROM pg_constraint WHERE contype = 'f'",
      )
    const before = await key()
    await app.reach(shop({ shop: f.foreignKey('Shop', { reverse: 'items' }) }))
    expect(await key()).toEqual(before)
    await app.reach(shop({ shop: f.foreignKey('Shop', { reverse: 'items', onDelete: 'cascade' }) }))
    expect(`${await key()}`).toBe(`${before}`.replace('RESTRICT', 'CASCADE'))
  })

  test('filling columns sets off no trigger, and leaves it on', async () => {
    const app = await start(countsEdits)
    const next = shop({ name: f.string(9), rank: f.int() }, { uniqueIgnoringCase: ['name'] })
    const db = await app.reach(next, { fills: ['item.name=b', 'item.rank=3'] })
    await db.Item.updateOne(2, { rank: 4 })
    expect(await app.rows('SELECT name_folded, edits FROM item ORDER BY id')).toEqual([
      ['a', 0],
      ['b', 1],
    ])
  })

  test('a serial key with a name of its own can stop being the key', async () => {
    const app = await start(['DELETE FROM item WHERE name IS NULL'])
    const db = await app.reach(shop({ id: f.int(), name: f.string(9).primaryKey() }))
    await db.Item.insert({ id: 1, name: 'B' })
    expect(await db.Item.valuesFlat('id')).toEqual([1, 1])
  })

  test.each([
    ['the view names', 'CREATE VIEW names AS SELECT name FROM item'],
    ['policy own', "CREATE POLICY own ON item USING (name <> '')"],
    [
      'generated column loud',
      'ALTER TABLE item ADD loud text GENERATED ALWAYS AS (upper(name)) STORED',
    ],
    [
      'its type short_name',
      "CREATE DOMAIN short_name AS varchar(9) CHECK (VALUE <> '')",
      'ALTER TABLE item ALTER name TYPE short_name',
    ],
  ])('a new type is refused over %s', async (words, ...more) => {
    const app = await start(more)
    await app.refuses(shop({ name: f.string(20).nullable() }), words)
  })

  test("a column that a trigger's function uses is not renamed", async () => {
    const app = await start(countsEdits, shop({ edits: f.int32().nullable() }))
    await app.refuses(shop({ changes: f.int32().nullable() }), 'the trigger counting', {
      renames: ['item.edits=changes'],
    })
  })
}
