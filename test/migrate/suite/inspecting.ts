import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { introspect } from '../../../src/migrate/inspect/introspect.ts'
import { schemaSource } from '../../../src/migrate/inspect/source.ts'
import { appOn } from './app.ts'

/** Tables, as someone else might have made them. */
const legacy = [
  "CREATE TABLE authors (author_id integer PRIMARY KEY, full_name varchar(50) NOT NULL DEFAULT 'it''s', joined date, CHECK (author_id > 0))",
  'CREATE TABLE books (id integer PRIMARY KEY, writer integer, opens time, price decimal(6, 2) DEFAULT 1.5, double_id integer GENERATED ALWAYS AS (id * 2) STORED, FOREIGN KEY (writer) REFERENCES authors (author_id) ON DELETE SET NULL)',
  'CREATE TABLE likes (who integer, what integer, PRIMARY KEY (who, what), FOREIGN KEY (who) REFERENCES authors (author_id), FOREIGN KEY (what) REFERENCES books (id))',
  'CREATE TABLE books_editors (id integer PRIMARY KEY, book_id integer NOT NULL, editor_id integer NOT NULL, FOREIGN KEY (book_id) REFERENCES books (id), FOREIGN KEY (editor_id) REFERENCES authors (author_id))',
  'CREATE TABLE readings (value integer)',
  'CREATE VIEW cheap AS SELECT price FROM books',
  'INSERT INTO authors (author_id) VALUES (1)',
  'INSERT INTO books (id, writer) VALUES (2, 1)',
  'INSERT INTO books_editors VALUES (3, 2, 1)',
]

/** `load` gives the schema that a file exports, which workerd cannot do. */
export function inspecting(open, load?) {
  const inspect = async (app) => schemaSource(app.dialect, await introspect(app.db))

  test('inspectdb reads an existing database, and names what it cannot express', async () => {
    const app = await appOn(await open())
    await app.run(...legacy)
    const { source, notes } = await inspect(app)
    expect(source).toContain(
      "likes: f.manyToMany('Books', { reverse: 'authors', table: 'likes', columns: ['who', 'what'] })",
    )
    for (const name of [
      'books.double_id',
      'readings',
      'view cheap',
      'check constraint on authors',
    ]) {
      expect(notes.filter((note) => note.includes(name) && source.includes(note))).toHaveLength(1)
    }
    expect(notes).toHaveLength(4)
    if (!load) return
    const author = { authorId: 1, fullName: "it's", joined: null }
    const db = connect(await load(source), app.db.driver)
    expect(await db.Books.related('writer', 'editors').all()).toEqual([
      { id: 2, writerId: 1, opens: null, price: '1.50', writer: author, editors: [author] },
    ])
    await db.Authors.m2m(1, 'likes').add([2])
    expect(await app.rows('SELECT who, what FROM likes')).toEqual([[1, 2]])
    expect((await db.Authors.insert({ authorId: 2 })).fullName).toBe("it's")
  })

  test('inspectdb tells the form of times, and gives a name that two indexes share to neither', async () => {
    const app = await appOn(await open())
    const columns = {
      sqlite: [
        ['datetime', "'2024-06-01 10:00:00'", "f.datetime({ stored: 'sqlite' })"],
        ['datetime', "'2024-06-01T10:00:00.000+00:00'", "f.datetime({ stored: 'offset' })"],
        ['datetime', "'2024-06-01T10:00:00.000Z'", 'f.datetime()'],
        ['datetime', "'2024-06-01 10:00:00.123456'", "f.datetime({ stored: 'microseconds' })"],
        ['datetime', '1717236000123', "f.datetime({ stored: 'milliseconds' })"],
        ['integer', '1717236000', "f.datetime({ stored: 'seconds' })"],
        ['integer', '17', 'f.int()'],
      ],
      postgres: [
        ['timestamptz', 'now()', "f.datetime({ stored: 'microseconds' })"],
        ['timestamp(3)', 'now()', 'f.datetime({ local: true })'],
        ['uuid DEFAULT gen_random_uuid()', 'NULL', 'f.uuid().nullable().default(uuidv7)'],
      ],
      mysql: [
        ['timestamp NULL', 'now()', "f.datetime({ stored: 'timestamp' })"],
        ['datetime(6)', 'now()', "f.datetime({ stored: 'microseconds' })"],
      ],
    }[app.dialect]
    await app.run(
      `CREATE TABLE events (id integer PRIMARY KEY, ${columns.map(([type], at) => `n${at}_at ${type}`)})`,
      `INSERT INTO events VALUES (1, ${columns.map(([, value]) => value)})`,
    )
    if (app.dialect === 'mysql') {
      await app.run(
        ...['cats', 'dogs'].map(
          (name) => `CREATE TABLE ${name} (id int PRIMARY KEY, n int, KEY by_n (n))`,
        ),
      )
    }
    const { source, notes } = await inspect(app)
    for (const [at, [, , field]] of columns.entries()) {
      expect(source).toContain(`n${at}At: ${field}`)
    }
    expect(notes).toEqual([])
    if (load) expect(await connect(await load(source), app.db.driver).Events.all()).toHaveLength(1)
    if (app.dialect !== 'sqlite') return
    await app.run('INSERT INTO events (id, n0_at) VALUES (2, 1717236000)')
    expect((await inspect(app)).notes).toEqual([
      expect.stringContaining('events.n0_at has times in mixed'),
    ])
  })

  test.runIf(load)('inspectdb gives a schema that builds the same tables', async () => {
    const User = {
      id: f.id(),
      name: f.string(40),
      note: f.string(9).default("a'\\b").index(),
      staff: f.bool().default(false),
      price: f.decimal(5, 2).default('-1.25'),
      rank: f.int16().default(-3),
      born: f.date().nullable(),
      seen: f.datetime().default(new Date(1000)),
      photo: f.bytes().nullable(),
      follows: f.manyToMany('User', { reverse: 'fans' }),
    }
    const schema = defineSchema(
      {
        User,
        Profile: {
          user: f.oneToOne('User', { reverse: 'profile', onDelete: 'cascade' }).primaryKey(),
          bio: f.text(),
        },
        Grade: {
          user: f.foreignKey('User', { reverse: 'grades' }),
          term: f.string(9),
          mark: f.int(),
        },
        Tag: { name: f.string(30).primaryKey().column('Tag Name'), weight: f.float().unique() },
        Post: {
          id: f.id(),
          author: f.foreignKey('User', { reverse: 'posts' }),
          n: f.int(),
          tags: f.manyToMany('Tag', { reverse: 'posts' }),
        },
      },
      {
        models: {
          Grade: { key: ['term', 'user'] },
          User: { uniqueIgnoringCase: ['name'] },
          Post: { table: 'blog posts', unique: [{ name: 'once', fields: ['n', 'author'] }] },
        },
      },
    )
    const app = await appOn(await open())
    await app.reach(schema)
    const [shape, { source }] = [await app.shape(), await inspect(app)]
    await app.wipe()
    await syncdb(connect(await load(source), app.db.driver))
    expect(await app.shape()).toEqual(shape)
  })
}
