// What only MySQL's and MariaDB's tables can have.
import { migrate } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { mysql } from 'skep/orm/mysql'
import { expect, onTestFinished, test } from 'vitest'
import { mysqlPoolWith } from '../../support/servers.ts'
import { appOn, failure } from './app.ts'

const defined = (fields) => Object.fromEntries(Object.entries(fields).filter(([, field]) => field))

const shop = (fields = {}, more = {}, options?) =>
  defineSchema(
    {
      Shop: { id: f.id() },
      Item: defined({
        id: f.id(),
        name: f.string(9).nullable(),
        size: f.uint32().nullable(),
        seen: f.datetime(),
        shop: f.foreignKey('Shop', { reverse: 'items' }).nullable(),
        ...fields,
      }),
      ...more,
    },
    { models: { Item: options } },
  )

const tables = [
  'CREATE TABLE shop (id int unsigned AUTO_INCREMENT PRIMARY KEY)',
  `CREATE TABLE item (
    id int AUTO_INCREMENT PRIMARY KEY,
    name varchar(9) CHARACTER SET utf8mb4 COLLATE utf8mb4_swedish_ci DEFAULT (lower('X')) COMMENT 'it''s, a \\\\ name\\n',
    size mediumint(5) unsigned zerofill INVISIBLE CHECK (size < 99),
    seen timestamp(6) NOT NULL DEFAULT CURRENT_TIMESTAMP(6) ON UPDATE CURRENT_TIMESTAMP(6),
    shop_id int unsigned COMMENT 'where',
    FOREIGN KEY (shop_id) REFERENCES shop (id) ON UPDATE CASCADE
  ) DEFAULT CHARSET latin1 COMMENT 'Things' AUTO_INCREMENT 50`,
  'INSERT INTO shop VALUES (1)',
  "INSERT INTO item (id, name, seen, shop_id) VALUES (1, 'A', '2020-01-01', 1), (2, NULL, '2020-01-01', 1)",
]

const shown = async (app) => (await app.rows('SHOW CREATE TABLE item'))[0][1]

export function adoptedOnMysql(open, urlOf) {
  async function start(more = [], schema = shop()) {
    const app = await appOn(await open())
    await app.adopt([...tables, ...more], schema)
    return app
  }

  test('a table whose zero default the server would stop at is refused before the start', async () => {
    const app = await start(["ALTER TABLE item ADD sold datetime DEFAULT '0000-00-00 00:00:00'"])
    const pool = mysqlPoolWith(urlOf(), "sql_mode = 'STRICT_TRANS_TABLES,NO_ZERO_DATE'")
    onTestFinished(() => pool.end())
    const strict = connect(shop(), mysql(pool))
    await app.make(shop({ stars: f.int().nullable() }))
    expect(await failure(migrate(strict, app.files))).toMatchObject({
      code: 'MIGRATION_REFUSED',
      message: expect.stringContaining('item has one on sold'),
    })
    await app.run('ALTER TABLE item ALTER sold SET DEFAULT NULL')
    await migrate(strict, app.files)
    expect(await shown(app)).toContain('`stars`')
  })

  test.each(['char', 'string'])('a longer f.%s keeps a CHAR column a CHAR', async (kind) => {
    const app = await start(
      ['ALTER TABLE item ADD code char(2)'],
      shop({ code: f[kind](2).nullable() }),
    )
    await app.reach(shop({ code: f[kind](3).nullable() }))
    expect(await shown(app)).toContain('`code` char(3)')
  })

  test.each([
    ['a length', { name: f.string(20).nullable() }, [], /varchar\(9\)/, 'varchar(20)'],
    [
      'a name',
      { name: undefined, title: f.string(9).nullable() },
      ['item.name=title'],
      /`name`/,
      '`title`',
    ],
    [
      'a name under a check',
      { size: undefined, bulk: f.uint32().nullable() },
      ['item.size=bulk'],
      /`size`/g,
      '`bulk`',
    ],
    [
      "a timestamp's name",
      { seen: undefined, met: f.datetime() },
      ['item.seen=met'],
      /`seen`/,
      '`met`',
    ],
    [
      'a default',
      { size: f.uint32().nullable().default(5) },
      [],
      /(?<=`size`.*)DEFAULT NULL/,
      /DEFAULT '?00005'?/,
    ],
    [
      "a relation's null",
      { shop: f.foreignKey('Shop', { reverse: 'items' }) },
      [],
      /DEFAULT NULL(?= COMMENT)/,
      'NOT NULL',
    ],
  ])('changing %s changes nothing else of the table', async (_, fields, renames, from, to) => {
    const app = await start()
    const before = await shown(app)
    await app.reach(shop(fields), { renames })
    const after = await shown(app)
    expect(after).toBe(before.replace(from, typeof to === 'string' ? to : to.exec(after)[0]))
  })

  test("changing a decimal's digits keeps it unsigned", async () => {
    const priced = (digits) => shop({ price: f.decimal(digits, 2).nullable() })
    const app = await start(
      ['ALTER TABLE item ADD price decimal(6,2) unsigned zerofill'],
      priced(6),
    )
    const before = await shown(app)
    await app.reach(priced(9))
    expect(await shown(app)).toBe(before.replace('decimal(6,2)', 'decimal(9,2)'))
  })

  test('the same holds in a session with other quotes and escapes', async () => {
    const app = await start()
    const before = await shown(app)
    await app.make(shop({ name: f.string(20).nullable() }))
    const pool = mysqlPoolWith(urlOf(), "sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'")
    onTestFinished(() => pool.end())
    await migrate(connect(shop(), mysql(pool)), app.files)
    expect(await shown(app)).toBe(before.replace('varchar(9)', 'varchar(20)'))
  })

  test('a run that stopped half way goes on with what it knew of the tables', async () => {
    const app = await start()
    const before = await shown(app)
    const { name } = await app.make(shop({ shop: f.foreignKey('Shop', { reverse: 'items' }) }))
    const text = app.files.texts.get(app.path(name))
    app.write(name, text.replace('-- Add and change', 'SELECT nonsense;\n--'))
    expect((await failure(app.migrate())).message).toContain('stay applied')
    app.write(name, text)
    await app.migrate()
    expect(await shown(app)).toBe(before.replace('DEFAULT NULL COMMENT', 'NOT NULL COMMENT'))
  })

  test('filling columns moves no ON UPDATE timestamp', async () => {
    const app = await start()
    const next = shop({ name: f.string(9), rank: f.int() }, {}, { uniqueIgnoringCase: ['name'] })
    await app.reach(next, { fills: ['item.name=É', 'item.rank=3'] })
    expect(await app.rows('SELECT name_folded, year(seen) FROM item ORDER BY id')).toEqual([
      ['a', 2020],
      ['é', 2020],
    ])
  })

  test('a new relation takes the real type and collation of its key', async () => {
    const Land = { code: f.string(2).primaryKey() }
    const app = await start(
      ['CREATE TABLE land (code char(2) PRIMARY KEY) COLLATE utf8mb4_swedish_ci'],
      shop({}, { Land }),
    )
    const link = (target, reverse) => f.foreignKey(target, { reverse }).nullable()
    const Tag = {
      name: f.string(9).primaryKey(),
      land: link('Land', 'tags'),
      shops: f.manyToMany('Shop', { reverse: 'tags' }),
    }
    await app.reach(shop({ tag: link('Tag', 'items'), land: link('Land', 'items') }, { Land, Tag }))
    const { item, tag, tag_shops } = await app.shape()
    expect([item, tag, tag_shops].map(({ keys }) => keys.length)).toEqual([3, 1, 2])
  })

  test('what the server would refuse half way is refused before the start', async () => {
    const app = await start(
      [
        'ALTER TABLE item ADD note text, ADD spare int, ADD UNIQUE KEY one_name (name, shop_id), ADD KEY item_size_idx (spare)',
        "UPDATE item SET note = repeat('x', 400)",
        'CREATE TABLE sale (size mediumint(5) unsigned, KEY (size))',
        'ALTER TABLE item ADD UNIQUE KEY one_size (size)',
        'ALTER TABLE sale ADD CONSTRAINT by_size FOREIGN KEY (size) REFERENCES item (size)',
      ],
      shop({ note: f.string(255).nullable() }),
    )
    const changed = (fields) =>
      shop({ first: f.int().nullable(), note: f.string(255).nullable(), ...fields })
    await app.refuses(changed({ note: f.string(300).nullable() }), 'more than 300 characters')
    await app.refuses(changed({ spare: f.int().nullable() }), 'item.spare already exists')
    await app.refuses(
      changed({ size: f.uint32().nullable().index() }),
      'item_size_idx already exists',
    )
    await app.refuses(changed({ size: f.int().nullable() }), 'the foreign key by_size')
    await app.refuses(changed({ name: f.text().nullable() }), 'the index one_name')
    await app.refuses(changed({ name: f.string(9) }), 'the index one_name', {
      fills: ['item.name=a'],
    })
    await app.run(
      'UPDATE item SET seen = utc_date()',
      'DROP TABLE sale',
      'DROP INDEX one_size ON item',
    )
    await app.refuses(changed({ size: f.uint32() }), 'the check', { fills: ['item.size=100'] })
    await app.refuses(changed({ seen: f.date() }), 'its ON UPDATE')
  })

  test('so is a relation to a MyISAM table, and a drop that an unknown key would stop', async () => {
    const A = { id: f.id() }
    const B = { id: f.id() }
    const app = await start(
      [
        'CREATE TABLE a (id bigint PRIMARY KEY)',
        'CREATE TABLE b (id bigint PRIMARY KEY, CONSTRAINT to_a FOREIGN KEY (id) REFERENCES a (id))',
        'CREATE TABLE old (id bigint PRIMARY KEY) ENGINE=MyISAM',
      ],
      shop({}, { A, B, Old: A }),
    )
    await app.refuses(shop({}, { Old: A }), 'the foreign key to_a')
    const old = f.foreignKey('Old', { reverse: 'items' }).nullable()
    await app.refuses(shop({ old }, { A, B, Old: A }), 'old uses the engine MyISAM')
  })

  test('a trigger or a view that a rename would break is named', async () => {
    const app = await start([
      'CREATE TRIGGER trimming BEFORE UPDATE ON item FOR EACH ROW SET NEW.name = trim(NEW.name)',
      'CREATE VIEW shops AS SELECT s.id FROM shop s JOIN item i ON i.size = s.id',
    ])
    await app.refuses(
      shop({ name: undefined, title: f.string(9).nullable() }),
      'the trigger trimming',
      { renames: ['item.name=title'] },
    )
    await app.refuses(shop({ size: undefined, bulk: f.uint32().nullable() }), 'the view shops', {
      renames: ['item.size=bulk'],
    })
    await app.refuses(shop({}, {}, { table: 'thing' }), 'the view shops', {
      renames: ['item=thing'],
    })
    await app.refuses(shop({ name: f.string(9) }), 'the trigger trimming', {
      fills: ['item.name=b'],
    })
  })

  test('a generated column follows a rename on MariaDB, and stops it on MySQL', async () => {
    const app = await start(['ALTER TABLE item ADD loud varchar(9) AS (upper(name))'])
    const renamed = [
      shop({ name: undefined, title: f.string(9).nullable() }),
      { renames: ['item.name=title'] },
    ]
    const [[version]] = await app.rows('SELECT version()')
    if (version.includes('MariaDB')) {
      await app.reach(...renamed)
    } else {
      await app.refuses(renamed[0], 'the generated column loud', renamed[1])
    }
    expect(await app.rows('SELECT loud FROM item WHERE id = 1')).toEqual([['A']])
  })
}
