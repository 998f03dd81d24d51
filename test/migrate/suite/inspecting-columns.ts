// Columns whose types say too little, or the wrong thing.
import { syncdb } from 'skep/migrate'
import { connect, defineSchema, f } from 'skep/orm'
import { expect, test } from 'vitest'
import { introspect } from '../../../src/migrate/inspect/introspect.ts'
import { schemaSource } from '../../../src/migrate/inspect/source.ts'
import { appOn, failure } from './app.ts'

/** A column's type, its values in two rows, the start of its field, and what those read as. */
const samples = {
  sqlite: [
    ['', ["'a'", "'b'"], 'f.text()', ['a', 'b']],
    ['', ['1', '2'], 'f.int64()', [1n, 2n]],
    ['money', ['1', '2.5'], 'f.float()', [1, 2.5]],
    ['integer', ['1', '2.5'], 'f.float()', [1, 2.5]],
    ['blob', ["'a'", "'b'"], 'f.text()', ['a', 'b']],
    ['blob', ["'a'", "x'ff'"], 'f.bytes()', [Uint8Array.of(97), Uint8Array.of(255)]],
    ['boolean', ["'t'", "'f'"], 'f.text()', ['t', 'f']],
    ['boolean', ['0', '2'], 'f.int()', [0, 2]],
    ['varchar(2)', ["'a'", "'abc'"], 'f.text()', ['a', 'abc']],
    ['time', ['NULL', "'2000-01-01 10:00:00'"], 'f.text()', [null, '2000-01-01 10:00:00']],
  ],
  postgres: [
    ['bpchar', ["'a '", "'b'"], 'f.char(255)', ['a', 'b']],
    ['mood[]', ["'{}'", "'{sad,glad}'"], "f.array(f.enum(['glad', 'sad']))", [[], ['sad', 'glad']]],
    ['numeric(3,1)[]', ["'{}'", "'{1.5}'"], 'f.array(f.decimal(3, 1))', [[], ['1.5']]],
    ['date[]', ["'{}'", "'{2024-06-01}'"], 'f.array(f.date())', [[], ['2024-06-01']]],
  ],
  mysql: [
    ['bit(1)', ['0', '1'], 'f.bool()', [false, true]],
    ['tinyint(1)', ['0', '2'], 'f.int()', [0, 2]],
    ["set('z','a')", ["'z'", "'a'"], 'f.text()', ['z', 'a']],
  ],
}

/** A column with a default, and the value that an insert then gets. */
const defaults = {
  sqlite: [['text DEFAULT "it\'s"', "it's"]],
  postgres: [
    ['serial', 1],
    ["text DEFAULT 'a\\'", 'a\\'],
    ['mood[] DEFAULT ARRAY[]::mood[]', []],
  ],
  mysql: [
    ["varchar(20) DEFAULT (concat('it''s', '\\\\', 'é名'))", "it's\\é名"],
    ["text DEFAULT ('é')", 'é'],
    ["varbinary(4) DEFAULT 'ab'", Uint8Array.of(97, 98)],
    ["bit(1) DEFAULT b'1'", true],
  ],
}

const columnsOf = (cases) => cases.map(([type], at) => `c${at} ${type}`)

async function walk(set) {
  const first = await set.pageAfter(undefined, 1)
  return [...first.rows, ...(await set.pageAfter(first.next, 1)).rows]
}

/** `load` gives the schema that a file exports, which workerd cannot do. */
export function inspectingColumns(open, load?) {
  async function start() {
    const app = await appOn(await open())
    if (app.dialect === 'postgres') {
      await app.run('DROP TYPE IF EXISTS mood', "CREATE TYPE mood AS ENUM ('glad', 'sad')")
    }
    return app
  }
  const inspect = async (app) => schemaSource(app.dialect, await introspect(app.db))
  const connectTo = async (app, source) => connect(await load(source), app.db.driver)

  test('each column gets a field that reads, finds, sorts and writes its values', async () => {
    const app = await start()
    const cases = samples[app.dialect]
    await app.run(
      `CREATE TABLE thing (id integer PRIMARY KEY, ${columnsOf(cases)})`,
      ...[0, 1].map(
        (row) => `INSERT INTO thing VALUES (${row + 1}, ${cases.map(([, values]) => values[row])})`,
      ),
    )
    const { source } = await inspect(app)
    for (const [at, [, , field]] of cases.entries()) {
      expect(source).toContain(`c${at}: ${field}`)
    }
    if (!load) return
    const { Thing } = await connectTo(app, source)
    const rows = await Thing.orderBy('id').all()
    for (const [at, [, , field, values]] of cases.entries()) {
      const name = `c${at}`
      expect(rows.map((row) => row[name])).toEqual(values)
      expect(await Thing.updateOne(2, { [name]: values[1] })).toEqual(rows[1])
      if (/array|bytes/.test(field)) continue
      expect(await Thing.filter({ [name]: values[1] }).all()).toEqual([rows[1]])
      expect(await walk(Thing.orderBy(name)), name).toHaveLength(2)
    }
  })

  test.runIf(load)(
    'defaults give the same values in the adopted table and in a new one',
    async () => {
      const app = await start()
      const cases = defaults[app.dialect]
      const options = app.dialect === 'mysql' ? 'CHARSET utf8mb4' : ''
      await app.run(`CREATE TABLE thing (id integer PRIMARY KEY, ${columnsOf(cases)}) ${options}`)
      const db = await connectTo(app, (await inspect(app)).source)
      const values = cases.map(([, value]) => value)
      expect(Object.values(await db.Thing.insert({ id: 1 }))).toEqual([1, ...values])
      await app.wipe()
      await app.reach(db.schema)
      expect(Object.values(await db.Thing.insert({ id: 1 }))).toEqual([1, ...values])
    },
  )

  test('values and rules that will cause trouble are noted', async () => {
    const app = await start()
    const { column, more, notes } = {
      sqlite: {
        column: 'a integer, b boolean',
        more: ["INSERT INTO thing VALUES (1, 1, 1), (2, 'n/a', 'f')"],
        notes: [
          'thing.a has values of mixed types (integer and text)',
          'thing.b has values of mixed',
        ],
      },
      postgres: {
        column: 'a real',
        more: [
          'CREATE RULE skip AS ON DELETE TO thing DO INSTEAD NOTHING',
          'ALTER TABLE thing ENABLE ROW LEVEL SECURITY',
        ],
        notes: ['row security on thing', 'rule skip on thing'],
      },
      mysql: {
        column: 'a float, b datetime',
        more: ["INSERT IGNORE INTO thing VALUES (1, 1, '0000-00-00')"],
        notes: ['thing.b holds zero dates'],
      },
    }[app.dialect]
    await app.run(`CREATE TABLE thing (id integer PRIMARY KEY, ${column})`, ...more)
    expect((await inspect(app)).notes).toEqual(notes.map((note) => expect.stringContaining(note)))
    if (app.dialect !== 'sqlite') return
    const db = connect(defineSchema({ Thing: { id: f.id(), b: f.bool() } }), app.db.driver)
    expect(await failure(db.Thing.get(2))).toMatchObject({ code: 'VALUE_UNREADABLE' })
  })

  test("a view's computed columns are read, and one that fails spoils no other sample", async ({
    skip,
  }) => {
    const app = await start()
    skip(app.dialect !== 'sqlite')
    await app.run(
      'CREATE TABLE thing (id integer PRIMARY KEY, name text)',
      "INSERT INTO thing VALUES (1, 'a')",
      'CREATE VIEW broken AS SELECT id, json(name) AS doc FROM thing',
      'CREATE VIEW loud AS SELECT id, upper(name) AS name, id * 2 AS twice FROM thing',
    )
    const { source, notes } = await inspect(app)
    expect(source).toContain('name: f.text().nullable(),\n      twice: f.int().nullable(),')
    expect(notes).toContainEqual(expect.stringContaining('The view broken could not be read'))
  })

  test.runIf(load)("the indexes that relations bring do not take other tables' names", async () => {
    const app = await start()
    const toHub = (column) => `FOREIGN KEY (${column}) REFERENCES hub (id)`
    await app.run(
      'CREATE TABLE hub (id integer PRIMARY KEY)',
      `CREATE TABLE a (id integer PRIMARY KEY, b integer, c integer, CONSTRAINT one UNIQUE (c), ${toHub('b')}, ${toHub('c')})`,
      `CREATE TABLE link (x integer, y integer, PRIMARY KEY (x, y), ${toHub('x')}, ${toHub('y')})`,
      ...['a_b_idx', 'a_c_key', 'link_y_idx'].map(
        (name) => `CREATE TABLE ${name} (id integer PRIMARY KEY)`,
      ),
    )
    const { source, notes } = await inspect(app)
    expect(notes).toEqual([])
    const db = await connectTo(app, source)
    await app.wipe()
    await syncdb(db)
    expect(await db.A.related('b', 'c').all()).toEqual([])
    expect(await db.Link.related('x', 'y').all()).toEqual([])
  })

  test.runIf(load)(
    'columns that are always counted up are filled by each kind of insert',
    async ({ skip }) => {
      const app = await start()
      skip(app.dialect !== 'postgres')
      const counted = 'id integer GENERATED ALWAYS AS IDENTITY'
      await app.run(
        `CREATE TABLE thing (${counted} PRIMARY KEY, code integer UNIQUE, n integer)`,
        `CREATE TABLE "Part" (${counted}, lot integer, PRIMARY KEY (lot, id))`,
      )
      const { source, notes } = await inspect(app)
      expect(notes).toContainEqual(expect.stringMatching(/thing\.id .* must leave it out/))
      const db = await connectTo(app, source)
      expect((await db.Thing.insert({ code: 1 })).id).toBe(1)
      await db.Thing.insertMany([{ code: 2 }, { code: 3 }])
      await db.Thing.upsert({ code: 3, n: 9 }, { conflict: ['code'] })
      expect(await db.Thing.get(3)).toEqual({ id: 3, code: 3, n: 9 })
      expect(await db.Part.insert({ lot: 7 })).toEqual({ id: 1, lot: 7 })
      await db.Part.insertMany([{ lot: 7 }, { lot: 7 }])
      expect(await db.Part.filter({ id: 3 }).count()).toBe(1)
    },
  )
}
