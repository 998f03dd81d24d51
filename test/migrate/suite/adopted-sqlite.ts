// What only SQLite's tables can have, through a rebuild.
import { defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { appOn, failure } from './app.ts'

const item = (fields, name = 'Item') => defineSchema({ [name]: { id: f.id(), ...fields } })
const [before, after] = [1, 2].map((n) => item({ n: f.int().default(n) }))

const catalog = (app) =>
  app.rows(
    "SELECT name, sql FROM sqlite_master WHERE name NOT GLOB '*_migrations*' AND name NOT GLOB '_cf_*' AND name <> 'sqlite_sequence' ORDER BY name",
  )

export function adoptedOnSqlite(open) {
  async function start(statements, schema = before) {
    const app = await appOn(await open())
    await app.adopt(statements, schema)
    return app
  }

  test.each([
    ['n', 'CREATE TRIGGER user INSTEAD OF INSERT ON shown BEGIN SELECT new.n; END'],
    ['*', 'CREATE TRIGGER user INSTEAD OF UPDATE OF n ON shown BEGIN SELECT 1; END'],
    ['id, item.n', 'CREATE VIEW user AS SELECT n + 1 AS m FROM shown'],
  ])(
    'a column that a view passes on as %s keeps its name for the users of that view',
    async (items, user) => {
      const app = await start([
        'CREATE TABLE item (id INTEGER PRIMARY KEY, n INT NOT NULL DEFAULT 1)',
        `CREATE VIEW shown AS SELECT ${items} FROM item`,
        user,
      ])
      const renamed = item({ m: f.int().default(1) })
      const options = { renames: ['item.n=m'] }
      await app.refuses(renamed, ' user, which', options)
      await app.refuses(item({}), 'Dropping item.n')
      await app.run('DROP VIEW shown', 'CREATE VIEW shown AS SELECT n AS n FROM item')
      if (user.includes('TRIGGER')) await app.run(user)
      const db = await app.reach(renamed, options)
      await db.Item.insert({ m: 7 })
      expect(await app.rows('SELECT n FROM shown')).toEqual([[7]])
    },
  )

  test('a rebuild changes one clause of the real table, and nothing else in the database', async () => {
    const app = await start([
      'CREATE TABLE kind (a TEXT, b TEXT, PRIMARY KEY (a, b)) WITHOUT ROWID',
      'CREATE TABLE log (what TEXT)',
      `CREATE TABLE item (
  id integer NOT NULL PRIMARY KEY AUTOINCREMENT,
  n int NOT NULL DEFAULT 1 CONSTRAINT positive CHECK (n > 0),
  "odd, (name" VARCHAR(9) COLLATE NOCASE UNIQUE ON CONFLICT REPLACE,
  made DATETIME DEFAULT CURRENT_TIMESTAMP, -- in UTC, (it's said)
  /* A secret, of sorts */
  token DEFAULT (lower(hex(randomblob(4)))),
  twice INT GENERATED ALWAYS AS (n * 2) STORED,
  next AS (n + 1),
  up INTEGER REFERENCES item ON DELETE SET NULL ON UPDATE CASCADE NOT DEFERRABLE,
  a TEXT,
  b TEXT,
  FOREIGN KEY (a, b) REFERENCES kind (a, b) DEFERRABLE INITIALLY DEFERRED
)`,
      'CREATE TABLE part (item_id INT REFERENCES item (id) ON DELETE CASCADE, code TEXT UNIQUE, up TEXT REFERENCES part (code) ON DELETE CASCADE)',
      'CREATE TABLE bit (code TEXT DEFAULT NULL REFERENCES part (code) ON DELETE SET DEFAULT)',
      'CREATE TABLE debt (item_id INT REFERENCES item (id) ON DELETE RESTRICT)',
      'CREATE INDEX recent ON item (made DESC) WHERE n > 1',
      'CREATE UNIQUE INDEX lowered ON item (lower(token))',
      'CREATE VIEW doubles AS SELECT twice FROM item',
      "INSERT INTO kind VALUES ('a', 'b')",
      "INSERT INTO item (id, n, a, b, up) VALUES (1, 3, 'a', 'b', NULL), (2, 4, NULL, NULL, 1), (9, 5, NULL, NULL, NULL)",
      'DELETE FROM item WHERE id = 9',
      "INSERT INTO part (rowid, item_id, code, up) VALUES (5, 1, 'p', NULL), (8, 2, 'q', 'p')",
      "INSERT INTO bit VALUES ('q')",
      'INSERT INTO debt VALUES (2)',
      "CREATE TRIGGER added AFTER INSERT ON item BEGIN INSERT INTO log VALUES ('first'); END",
      "CREATE TRIGGER added_too AFTER INSERT ON item BEGIN INSERT INTO log VALUES ('second'); END",
      "CREATE TRIGGER removed AFTER DELETE ON part BEGIN INSERT INTO log VALUES ('removed'); END",
    ])
    const tables = ['item', 'part', 'bit', 'debt', 'log']
    const contents = () =>
      Promise.all(tables.map((table) => app.rows(`SELECT rowid AS r, * FROM ${table}`)))
    const [objects, rows] = [await catalog(app), await contents()]
    const db = await app.reach(after)
    expect(await catalog(app)).toEqual(
      objects.map(([name, sql]) => [name, sql?.replace('DEFAULT 1', 'DEFAULT 2') ?? null]),
    )
    expect(await contents()).toEqual(rows)
    expect(await db.Item.insert({})).toEqual({ id: 10, n: 2 })
    expect(await app.rows('SELECT what FROM log')).toEqual([['second'], ['first']])
  })

  test.each([
    ['STRICT', 'CREATE TABLE item (code TEXT PRIMARY KEY, n INT NOT NULL DEFAULT 1, x ANY) STRICT'],
    [
      'WITHOUT ROWID',
      'CREATE TABLE item (code TEXT, n INT NOT NULL DEFAULT 1, x, PRIMARY KEY (code DESC)) WITHOUT ROWID',
    ],
    [
      'other quotes',
      'CREATE TABLE [item] (`code` TEXT PRIMARY KEY, [n] INT NOT NULL DEFAULT 1, "x")',
    ],
  ])('a table with %s keeps that, and the types of its values', async (_, create) => {
    const coded = (n) =>
      defineSchema({ Item: { code: f.string(9).primaryKey(), n: f.int().default(n) } })
    const app = await start(
      [create, "INSERT INTO item VALUES ('a', 1, '007'), ('b', 1, 1.0)"],
      coded(1),
    )
    const objects = JSON.stringify(await catalog(app))
    await app.reach(coded(2))
    expect(JSON.stringify(await catalog(app))).toBe(objects.replace('DEFAULT 1', 'DEFAULT 2'))
    expect(await app.rows('SELECT typeof(x) FROM item ORDER BY code')).toEqual([['text'], ['real']])
  })

  test('a full-text index finds the same rows, and its columns cannot be renamed under it', async () => {
    const coded = (fields) => defineSchema({ Item: { code: f.string(9).primaryKey(), ...fields } })
    const app = await start(
      [
        'CREATE TABLE item (code TEXT PRIMARY KEY, body TEXT NOT NULL)',
        "CREATE VIRTUAL TABLE words USING fts5(body, content='item')",
        "INSERT INTO item (rowid, code, body) VALUES (40, 'a', 'honey'), (7, 'b', 'wax')",
        "INSERT INTO words (words) VALUES ('rebuild')",
      ],
      coded({ body: f.text() }),
    )
    await app.reach(coded({ body: f.text().nullable() }))
    expect(
      await app.rows("SELECT code FROM item WHERE rowid IN (SELECT rowid FROM words('honey'))"),
    ).toEqual([['a']])
    await app.refuses(coded({ text: f.text().nullable() }), 'the virtual table words', {
      renames: ['item.body=text'],
    })
  })

  test('triggers, checks and indexes follow a rename that comes with a rebuild', async () => {
    const app = await start(
      [
        'CREATE TABLE item (id integer PRIMARY KEY, n int NOT NULL DEFAULT 1 CHECK (n < 9), seen int)',
        'CREATE INDEX item_n_idx ON item (n DESC)',
        'CREATE TRIGGER see AFTER INSERT ON item BEGIN UPDATE item SET seen = new.n WHERE id = new.id; END',
      ],
      item({ n: f.int().default(1).index() }),
    )
    const db = await app.reach(item({ m: f.int().default(2).index() }, 'Thing'), {
      renames: ['item=thing', 'item.n=m'],
    })
    await db.Thing.insert({})
    await failure(db.Thing.insert({ m: 9 }))
    expect(await app.rows('SELECT m, seen FROM thing')).toEqual([[2, 2]])
    expect(Object.fromEntries(await catalog(app)).thing_m_idx).toMatch(/\("m" DESC\)$/)
  })

  test.each([
    ['index partial', 'CREATE INDEX partial ON item (id) WHERE n > 1'],
    ['generated column twice', 'ALTER TABLE item ADD COLUMN twice AS (n * 2)'],
    ['trigger own', 'CREATE TRIGGER own AFTER INSERT ON item BEGIN SELECT new.n; END'],
    ['trigger own', 'CREATE TRIGGER own AFTER UPDATE OF id, n ON item BEGIN SELECT 1; END'],
    [
      'trigger other',
      'CREATE TRIGGER other AFTER INSERT ON log BEGIN INSERT INTO item (n) VALUES (1); END',
    ],
  ])('dropping a column is refused over the %s', async (name, create) => {
    const app = await start([
      'CREATE TABLE item (id integer PRIMARY KEY, n int NOT NULL DEFAULT 1)',
      'CREATE TABLE log (n)',
      create,
    ])
    await app.refuses(item({}), `the ${name}`)
  })

  test('a column of the same name in another table is not taken for the dropped one', async () => {
    const app = await start([
      'CREATE TABLE item (id integer PRIMARY KEY, n int NOT NULL DEFAULT 1)',
      'CREATE TABLE log (n)',
      'CREATE INDEX absolute ON item (abs(n))',
      'CREATE VIEW both_ones AS SELECT log.n, i.id AS item FROM item i, log',
      'CREATE TRIGGER own AFTER INSERT ON item BEGIN INSERT INTO log (n) VALUES (new.id); END',
    ])
    await (await app.reach(item({}))).Item.insert({})
    expect(await app.rows('SELECT * FROM both_ones')).toEqual([[1, 1]])
  })

  test('edits to the file are kept, unless they change the table before its rebuild', async () => {
    const app = await start([
      'CREATE TABLE item (id integer PRIMARY KEY, n int NOT NULL DEFAULT 1 CHECK (n > 0))',
      'INSERT INTO item VALUES (1, 4)',
    ])
    const { name } = await app.make(after)
    const text = app.files.texts.get(app.path(name))
    for (const [sql, words] of [
      ['ALTER TABLE item ADD COLUMN late TEXT', 'item has changed since'],
      ['CREATE INDEX late ON item (n)', 'It is the index late'],
    ]) {
      app.write(name, text.replace(/^(?=CREATE TABLE "skep_old)/m, `${sql};\n`))
      expect((await failure(app.migrate())).message).toContain(words)
    }
    app.write(
      name,
      text
        .replace('DEFAULT 2\n', 'DEFAULT 2 CHECK (n < 9)\n')
        .replace('"n" FROM "skep_old', '"n" + 1 FROM "skep_old'),
    )
    await app.migrate()
    for (const n of [0, 9]) await failure(app.run(`UPDATE item SET n = ${n}`))
    expect(await app.rows('SELECT n FROM item')).toEqual([[5]])
  })

  test.each([
    ['table item', 'ALTER TABLE item ADD COLUMN b TEXT'],
    ['index own', 'CREATE INDEX own ON item (n)'],
    ['trigger own', 'CREATE TRIGGER own AFTER INSERT ON item BEGIN SELECT 1; END'],
    ['table part', 'CREATE TABLE part (id INTEGER PRIMARY KEY REFERENCES item ON DELETE CASCADE)'],
  ])('a runner that reads no notes is stopped by the %s', async (name, sql) => {
    const app = await appOn(await open())
    await app.reach(before)
    await app.run(sql)
    const { name: file } = await app.make(after)
    app.write(file, app.files.texts.get(app.path(file)).replace(/ -- skep: .*/g, ''))
    expect((await failure(app.migrate())).message).toMatch(
      new RegExp(`Apply this with skep migrate.* the ${name}\\.`),
    )
  })
}
