// Tables that skep did not make, in SQL that every database takes.
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn, failure } from './app.ts'

const tables = [
  'CREATE TABLE land (id integer PRIMARY KEY, code varchar(2) NOT NULL UNIQUE)',
  `CREATE TABLE page (
    id integer PRIMARY KEY, title varchar(20), hits integer NOT NULL DEFAULT 0, low integer, high integer,
    land_id integer, code varchar(2), secret varchar(9) DEFAULT 'hush',
    CONSTRAINT in_order CHECK (low < high), CONSTRAINT once UNIQUE (title, secret),
    CONSTRAINT to_land FOREIGN KEY (land_id) REFERENCES land (id) ON UPDATE CASCADE,
    CONSTRAINT by_code FOREIGN KEY (code) REFERENCES land (code))`,
  'CREATE TABLE visit (page_id integer, day integer, PRIMARY KEY (page_id, day), CONSTRAINT to_page FOREIGN KEY (page_id) REFERENCES page (id) ON DELETE CASCADE)',
  "INSERT INTO land VALUES (1, 'se'), (2, 'no')",
  "INSERT INTO page VALUES (1, 'a', 5, 1, 2, 1, 'no', 'mine')",
  'INSERT INTO visit VALUES (1, 7)',
]

const defined = (fields) => Object.fromEntries(Object.entries(fields).filter(([, field]) => field))

/** The schema that describes them, with some fields changed or removed. */
function site({ page = {}, land = {}, more = {}, name = 'Page' } = {}) {
  const Land = { id: f.int32().primaryKey(), code: f.string(2).unique(), ...land }
  const Page = {
    id: f.int32().primaryKey(),
    title: f.string(20).nullable(),
    hits: f.int32().default(0),
    low: f.int32().nullable(),
    high: f.int32().nullable(),
    land: f.foreignKey('Land', { reverse: 'pages' }).nullable(),
    ...page,
  }
  return defineSchema({ Land: defined(Land), [name]: defined(Page), ...more })
}

export function adopted(open) {
  async function start(...more) {
    const app = await appOn(await open())
    await app.adopt([...tables, ...more], site())
    return app
  }

  async function expectRulesHold(app, table = 'page', low = 'low') {
    const rejects = (sql) => failure(app.run(sql))
    expect(await app.rows(`SELECT code, secret FROM ${table} WHERE id = 1`)).toEqual([
      ['no', 'mine'],
    ])
    expect(await app.rows('SELECT page_id, day FROM visit')).toEqual([[1, 7]])
    await rejects(`UPDATE ${table} SET ${low} = 9`)
    await rejects(`UPDATE ${table} SET code = 'zz'`)
    await rejects(`UPDATE ${table} SET land_id = 9`)
    await rejects("UPDATE land SET code = 'no' WHERE id = 1")
    await app.run(
      `INSERT INTO ${table} (id, title, land_id) VALUES (2, 'a', 1)`,
      'UPDATE land SET id = 3 WHERE id = 1',
    )
    await rejects(`UPDATE ${table} SET secret = 'mine'`)
    expect(await app.rows(`SELECT secret, land_id FROM ${table} WHERE id = 2`)).toEqual([
      ['hush', 3],
    ])
    await app.run(`DELETE FROM ${table}`)
    expect(await app.rows('SELECT 1 FROM visit')).toEqual([])
  }

  test.each([
    ['a new default', { page: { hits: f.int32().default(1) } }],
    ['a longer string', { page: { title: f.string(30).nullable() } }],
    ['a wider integer under a check', { page: { low: f.int().nullable() } }],
    ['a required field', { page: { title: f.string(20) } }],
    ['a required relation', { page: { land: f.foreignKey('Land', { reverse: 'pages' }) } }],
    [
      'another delete rule',
      {
        page: { land: f.foreignKey('Land', { reverse: 'pages', onDelete: 'cascade' }).nullable() },
      },
    ],
    [
      'a change to the parent',
      { land: { size: f.int().nullable(), code: f.string(2).unique().default('xx') } },
    ],
    ['a new column and index', { page: { slug: f.string(9).default('x').index() } }],
    ['a new relation', { page: { home: f.foreignKey('Land', { reverse: 'homes' }).default(2) } }],
    [
      'a new table',
      { more: { Note: { id: f.id(), page: f.foreignKey('Page', { reverse: 'notes' }) } } },
    ],
    ['a dropped column', { page: { hits: undefined } }],
  ])('%s keeps all that the schema does not describe', async (_, change) => {
    const app = await start()
    await app.reach(site(change))
    await expectRulesHold(app)
  })

  test('a rename together with a change keeps it too, and so does the way down', async () => {
    const app = await start()
    const page = { low: undefined, least: f.int().nullable().default(0) }
    await app.reach(site({ name: 'Leaf', page }), { renames: ['page=leaf', 'page.low=least'] })
    await failure(app.run('UPDATE leaf SET least = 9'))
    await app.rollback()
    await expectRulesHold(app)
  })

  test('an index or a foreign key is dropped under whatever name it has', async () => {
    const app = await start('ALTER TABLE land ADD COLUMN tag varchar(9)')
    await app.reach(site({ page: { land: undefined, landId: f.int32().nullable() } }))
    await app.run('UPDATE page SET land_id = 9')
    await failure(app.run("UPDATE page SET code = 'zz'"))
  })

  test('a relation that only the schema has gets no constraint until its rule changes', async () => {
    const app = await appOn(await open())
    const tree = (up) => defineSchema({ Twig: { id: f.int32().primaryKey(), up } })
    const link = (onDelete?) => f.foreignKey('Twig', { reverse: 'twigs', onDelete })
    const create = 'CREATE TABLE twig (id integer PRIMARY KEY, up_id integer)'
    await app.adopt([create, 'INSERT INTO twig VALUES (1, 9)'], tree(link().nullable()))
    await app.reach(tree(link()))
    const shape = await app.shape()
    expect(shape.twig.keys).toEqual([])
    await failure(app.reach(tree(link('setNull').nullable())))
    expect(await app.shape()).toEqual(shape)
    await app.run('UPDATE twig SET up_id = 1')
    await app.migrate()
    expect((await app.shape()).twig.keys).toHaveLength(1)
  })

  test('an inline UNIQUE is dropped when the schema asks for that', async () => {
    const app = await appOn(await open())
    const tag = (fields) => defineSchema({ Tag: { id: f.int32().primaryKey(), ...fields } })
    await app.adopt(
      [
        'CREATE TABLE tag (id integer PRIMARY KEY, a varchar(9) UNIQUE, b varchar(9) UNIQUE, c varchar(9) UNIQUE)',
        'CREATE TABLE sticker (id integer PRIMARY KEY, FOREIGN KEY (id) REFERENCES tag (id) ON DELETE CASCADE)',
        "INSERT INTO tag VALUES (1, 'a', 'b', 'c')",
        'INSERT INTO sticker VALUES (1)',
      ],
      tag({ a: f.string(9).nullable().unique(), b: f.string(9).nullable() }),
    )
    await app.reach(tag({ a: f.string(9).nullable() }))
    await app.run("INSERT INTO tag VALUES (2, 'a', 'd')")
    await failure(app.run("UPDATE tag SET c = 'c'"))
    expect(await app.rows('SELECT id FROM sticker')).toEqual([[1]])
  })

  test('a drop that would break something else is refused by its name', async () => {
    const app = await start('CREATE VIEW popular AS SELECT p.id FROM page p WHERE p.hits > 9')
    await app.refuses(site({ page: { low: undefined } }), 'the check in_order')
    await app.refuses(site({ page: { title: undefined } }), ' once of page')
    await app.refuses(site({ page: { hits: undefined } }), 'the view popular')
    await app.refuses(site({ land: { code: f.string(2) } }), 'the foreign key by_code')
    await app.refuses(site({ land: { code: undefined } }), 'the foreign key by_code')
    const Land = { id: f.int32().primaryKey(), code: f.string(2).unique() }
    await app.refuses(defineSchema({ Land }), 'the foreign key to_page')
    await app.reach(site({ page: { low: undefined, high: undefined } }))
  })

  test('what is dropped at the top of the file is no longer in the way', async () => {
    const app = await start('CREATE VIEW popular AS SELECT id FROM page WHERE hits > 9')
    const { name } = await app.make(site({ page: { hits: undefined } }))
    const text = app.files.texts.get(app.path(name))
    app.write(name, `DROP VIEW popular;\n${text}\nCREATE VIEW popular AS SELECT id FROM page;`)
    await app.migrate()
    expect(await app.rows('SELECT id FROM popular')).toEqual([[1]])
  })
}
