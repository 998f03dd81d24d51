import { migrate } from 'skep/migrate'
import { connect, defineSchema, f, sqliteDialect } from 'skep/orm'
import { describe, expect, test } from 'vitest'
import { splitStatements } from '../../src/migrate/files/statements.ts'
import { MigrationFolder } from '../../src/migrate/make.ts'
import { failure, filesOf } from './suite/app.ts'

describe('statements', () => {
  test.each([
    ['sqlite', ["SELECT ';', 'it''s;', \"a;\", [b;], `c;`, '\\'", 'SELECT 1 /* ; */ + 2']],
    [
      'sqlite',
      [
        'CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE WHEN new.end THEN 1 END; SELECT 2; END',
        'SELECT 3',
      ],
    ],
    ['sqlite', ['CREATE TABLE event (begin, trigger)', 'SELECT 3']],
    [
      'postgres',
      ["SELECT E'\\';', '\\', $$;$$, $a$ $$; $a$, a[1]", "DO $$ BEGIN PERFORM ';'; END $$"],
    ],
    [
      'mysql',
      [
        'SELECT \'\\\';\', "\\";", 1--1',
        'CREATE TABLE a (b int) /*!80017 COLLATE=x */ /*M! COLLATE=y */',
      ],
    ],
    [
      'mysql',
      [
        'CREATE PROCEDURE p() BEGIN IF 1 THEN SELECT 1; END IF; CASE WHEN 1 THEN SELECT 2; END CASE; END',
        'DO 1',
      ],
    ],
  ])('are cut only at their own semicolons in %s', (dialect, statements) => {
    const text = `-- it's; a comment\n${statements.join("; -- don't\n\n;")}\n/* the; end */`
    expect(splitStatements(text, dialect, 'a.sql')).toEqual(
      statements.map((sql, at) => ({ sql, line: 2 + at * 2 })),
    )
  })

  test.each([
    ["SELECT 1;\nSELECT 'a;", /a\.sql:2 opens '/],
    ['SELECT 1;\n\nbegin transaction;', /a\.sql:3 starts or ends a transaction/],
    ['PRAGMA foreign_keys=OFF;', /would still delete child rows/],
  ])('refuses %j', (text, message) => {
    expect(() => splitStatements(text, 'sqlite', 'a.sql')).toThrow(message)
  })
})

test.each([
  [{}, 'MIGRATIONS_NOT_FOUND'],
  [{ 'seed.sql': 'SELECT 1' }, 'MIGRATION_INVALID'],
  [{ '0001_a.sql': '-- to do' }, 'MIGRATION_INVALID'],
  [{ '0001_a.sql': 'SELECT 1', '1_b.sql': 'SELECT 1' }, 'MIGRATION_CONFLICT'],
  [{ '0001_a.sql': '-- skep migration, format 2\nSELECT 1' }, 'MIGRATION_FORMAT'],
])('the folder %j is refused before anything is written', async (texts, code) => {
  const kinds = new Set()
  const execute = async (_, { kind }) => kinds.add(kind) && { rows: [], columns: [], changes: 0 }
  const db = connect(defineSchema({}), {
    name: 'empty',
    dialect: sqliteDialect,
    open: () => ({}),
    execute,
  })
  const files = filesOf(
    new Map(Object.entries(texts).map(([name, text]) => [`migrations/sqlite/${name}`, text])),
  )
  expect([(await failure(migrate(db, files))).code, kinds.has('write')]).toEqual([code, false])
})

describe('making', () => {
  const blog = (post, name = 'Post') =>
    defineSchema({
      Tag: { id: f.id() },
      [name]: { id: f.id(), tags: f.manyToMany('Tag', { reverse: 'posts' }), ...post },
    })
  const titled = blog({ title: f.text() })

  async function started() {
    const files = filesOf()
    const open = (settings = { dialects: ['sqlite'] }) =>
      new MigrationFolder(files, 'migrations', settings)
    const save = (...drafts) =>
      drafts.flatMap((draft) => draft.files).map(([path, text]) => files.texts.set(path, text))
    save(await open().draft(titled))
    return { texts: files.texts, open, save }
  }

  test('the order of models and fields is no change', async () => {
    const { open } = await started()
    const reordered = defineSchema({
      Post: { title: f.text(), tags: f.manyToMany('Tag', { reverse: 'all' }), id: f.id() },
      Tag: { id: f.id() },
    })
    expect([open().drift(reordered), await open().draft(reordered)]).toEqual([[], undefined])
    expect(open().drift(blog({ title: f.text().default('') }))).toEqual(['change post.title'])
  })

  test('a rename is never guessed, even when loss is allowed', async () => {
    const { open } = await started()
    const headed = blog({ heading: f.text() })
    expect((await failure(open().draft(headed, { allowDataLoss: true }))).message).toContain(
      '--rename post.title=heading',
    )
    expect((await open().draft(headed, { renames: ['Post.title=Post.heading'] })).summary).toEqual([
      'rename post.title to heading',
    ])
    expect(
      (await failure(open().draft(headed, { renames: ['post.titel=heading'] }))).message,
    ).toContain('Did you mean "title"?')
  })

  test('a renamed table takes its link table along, with one question', async () => {
    const { open } = await started()
    const asked = []
    const askRename = (gone, candidates) => asked.push([gone, candidates]) && candidates[0]
    const { summary } = await open().draft(blog({ title: f.text() }, 'Article'), { askRename })
    expect(asked).toEqual([['post', ['article']]])
    expect(summary).toEqual(
      expect.arrayContaining([
        'rename post_tags to article_tags',
        'rename article_tags.post_id to article_id',
      ]),
    )
  })

  test.each([
    ['Post', ['post.tags=topLabels'], 'post_top_labels'],
    ['Article', ['Post=Article', 'Article.tags=topLabels'], 'article_top_labels'],
  ])('a many-to-many field of %s is renamed like any other', async (name, renames, links) => {
    const { open } = await started()
    const model = {
      id: f.id(),
      title: f.text(),
      topLabels: f.manyToMany('Tag', { reverse: 'posts' }),
    }
    const { summary } = await open().draft(defineSchema({ Tag: { id: f.id() }, [name]: model }), {
      renames,
    })
    expect(summary).toContain(`rename post_tags to ${links}`)
  })

  test.each([
    [blog({}), 'the column post.title'],
    [blog({ title: f.bytes() }), 'text cannot be converted to bytes'],
    [
      defineSchema({ Tag: { id: f.id() }, Post: { id: f.id(), title: f.text() } }),
      'the table post_tags',
    ],
    [
      blog({ title: f.text(), tags: f.manyToMany('Post', { reverse: 'posts' }) }),
      'the table post_tags',
    ],
  ])('what destroys data needs the flag: %#', async (schema, loss) => {
    const { open } = await started()
    expect(await failure(open().draft(schema))).toMatchObject({
      code: 'MIGRATION_DESTRUCTIVE',
      message: expect.stringContaining(loss),
    })
    expect((await open().draft(schema, { allowDataLoss: true })).files[0][1]).toMatch(
      /^-- destroys: /m,
    )
  })

  test('a fill must fit its column', async () => {
    const { open } = await started()
    const ranked = blog({ title: f.text(), rank: f.int8() })
    expect((await failure(open().draft(ranked, { fills: ['post.rank=300'] }))).message).toContain(
      'holds -128 to 127',
    )
    expect((await failure(open().draft(ranked, { fills: ['post.title=x'] }))).message).toContain(
      'neither new nor',
    )
  })

  test('a dialect that is added later gets every migration, and keeps to having no foreign keys', async () => {
    const { open, save, texts } = await started()
    save(open().empty('fill titles'))
    save(await open().draft(blog({ heading: f.text() }), { renames: ['post.title=heading'] }))
    const drafts = open({ dialects: ['mysql'], foreignKeys: false }).missing()
    expect(drafts.map(({ warnings }) => warnings.length)).toEqual([0, 1, 0])
    save(...drafts)
    save(
      await open({}).draft(
        blog({ heading: f.text(), tag: f.foreignKey('Tag', { reverse: 'main' }).nullable() }),
      ),
    )
    const of = (dialect) =>
      [...texts].flatMap(([path, text]) => (path.includes(dialect) ? text : [])).join('')
    expect(of('mysql')).toContain('CHANGE COLUMN `title` `heading`')
    expect(of('mysql')).not.toMatch(/REFERENCES|FOREIGN KEY|RENAME COLUMN/)
    expect(of('sqlite')).toContain('ADD COLUMN "tag_id" INTEGER REFERENCES')
  })

  test('two branches that were merged are noticed, even when renumbered', async () => {
    const { open, save } = await started()
    const [ours, theirs] = await Promise.all(
      ['a', 'b'].map((name) => open().draft(blog({ title: f.text(), [name]: f.int() }))),
    )
    save(ours, { files: theirs.files.map(([path, text]) => [path.replace('0002', '0003'), text]) })
    expect(open).toThrow(
      /0003_add_post_b was made after 0001_initial, but now follows 0002_add_post_a/,
    )
  })

  test.each([
    [(text) => text.slice(0, 99), /is damaged/],
    [(text) => text.replace('"format": 1', '"format": 2'), /Upgrade skep/],
  ])('a snapshot that cannot be read says so: %#', async (spoil, message) => {
    const { open, texts } = await started()
    const path = 'migrations/snapshots/0001_initial.json'
    texts.set(path, spoil(texts.get(path)))
    expect(open).toThrow(message)
  })
})
