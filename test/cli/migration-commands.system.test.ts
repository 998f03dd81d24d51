import { execFile } from 'node:child_process'
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { startCloudflareApi } from '../support/cloudflare-api.ts'
import { freePort } from '../support/ports.ts'
import { findMysql, findPostgres } from '../support/servers.ts'

const node = (cwd, args, env = {}) =>
  new Promise((done) =>
    execFile(process.execPath, args, { cwd, env: { ...process.env, ...env } }, (error, out, err) =>
      done({ code: error?.code ?? 0, out, err }),
    ),
  )

/** A folder with skep installed, and a schema whose Post has these fields. */
function project(fields = 'title: f.string(9)') {
  const root = mkdtempSync(join(tmpdir(), 'skep cli-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }
  const define = (post) => {
    const comment =
      "Comment: { id: f.id(), post: f.foreignKey('Post', { reverse: 'comments', onDelete: 'cascade' }) }"
    write(
      'src/schema.ts',
      `import { defineSchema, f } from 'skep/orm'\nexport const schema = defineSchema({ Post: { id: f.id(), ${post} }, ${comment} })`,
    )
  }
  write('package.json', '{ "type": "module" }')
  mkdirSync(join(root, 'node_modules'))
  symlinkSync(resolve('.'), join(root, 'node_modules/skep'))
  define(fields)
  const skep = (...args) => node(root, [resolve('dist/cli/skep.js'), ...args])
  const wrangler = (...args) =>
    node(root, [resolve('node_modules/wrangler/bin/wrangler.js'), 'd1', ...args, '--local'])
  return { root, write, define, skep, wrangler }
}

const ok = (text) => ({ code: 0, out: expect.stringContaining(text) })
const failed = (code, pattern) => ({
  code,
  err: expect.stringMatching(new RegExp(`(^|\n)skep: .*${pattern}.*\n$`)),
})

test('a schema is migrated, changed, checked, rolled back and inspected', async () => {
  const { root, write, define, skep } = project()
  write('conf/app.conf', '[db]\nurl = file:data/app.db')
  expect(await skep('makemigrations')).toMatchObject(ok('migrations/sqlite/0001_initial.sql'))
  expect(await skep('migrate', '--print')).toMatchObject(ok('CREATE TABLE "post"'))
  expect(existsSync(join(root, 'data'))).toBe(false)
  expect(await skep('migrate')).toMatchObject(ok('Applied 0001_initial.'))
  define('heading: f.string(9)')
  expect(await skep('makemigrations', '--check')).toMatchObject(
    failed(1, 'add post.heading.*Run skep makemigrations'),
  )
  expect(await skep('makemigrations')).toMatchObject(failed(1, '--rename post.title=heading'))
  expect(await skep('makemigrations', '--no-rename')).toMatchObject(
    failed(1, 'destroys the column post.title'),
  )
  expect(
    await skep('makemigrations', '--rename', 'post.title=heading', '--name', '../A b'),
  ).toMatchObject(ok('sqlite/0002_a_b.sql'))
  expect(await skep('makemigrations', '--check')).toMatchObject({ code: 0 })
  expect(await skep('migrate', '--check')).toMatchObject({
    code: 1,
    out: expect.stringMatching(/^applied +0001_initial +20.*\npending +0002_a_b\n$/),
  })
  expect(await skep('migrate', '--rollback')).toMatchObject(failed(1, '--allow-data-loss'))
  expect(await skep('inspectdb', '--out', 'src/schema.ts')).toMatchObject(
    failed(1, 'is there already'),
  )
  expect(await skep('inspectdb', '--out', 'found.ts')).toMatchObject(ok('2 models'))
  expect(
    await skep('makemigrations', '--schema', 'found.ts', '--migrations', 'other', '--dry-run'),
  ).toMatchObject(ok('ON DELETE CASCADE'))
  expect(await skep('migrate', '--rollback', '--allow-data-loss')).toMatchObject(
    ok('Rolled back 0001_initial.'),
  )
})

test('skep and Wrangler take turns on one local D1 database, and apply nothing twice', async () => {
  const { write, define, skep, wrangler } = project()
  const binding =
    'binding = "DB"\ndatabase_name = "notes"\nmigrations_dir = "migrations/sqlite"\nmigrations_table = "ledger"'
  write('wrangler.toml', `name = "notes"\n[[d1_databases]]\n${binding}`)
  await skep('makemigrations')
  write(
    'migrations/sqlite/0002_rows.sql',
    "INSERT INTO post (title) VALUES ('a;b');\r\nINSERT INTO comment (post_id) VALUES (1);",
  )
  define('title: f.string(9).nullable()')
  await skep('makemigrations')
  expect(await wrangler('migrations', 'apply', 'notes')).toMatchObject({ code: 0 })
  // It is too long for a command line.
  write(
    'migrations/sqlite/0004_more.sql',
    `INSERT INTO comment (post_id) VALUES (${' '.repeat(40_000)}1);\n`.repeat(3),
  )
  expect(await skep('migrate')).toMatchObject(ok('Applied 0004_more.'))
  expect(await wrangler('migrations', 'apply', 'notes')).toMatchObject(ok('No migrations to apply'))
  const { out } = await wrangler(
    'execute',
    'notes',
    '--json',
    '--command',
    'SELECT title, count(*) AS n FROM post, comment',
  )
  expect(JSON.parse(out)[0].results).toEqual([{ title: 'a;b', n: 4 }])
})

test.each(['--local', '--remote'])(
  'triggers reach D1 with %s, and come through a rebuild',
  async (place) => {
    const { root, write, define, skep } = project()
    const account = await startCloudflareApi()
    account.databases.push({ name: 'notes', uuid: crypto.randomUUID() })
    write(
      'wrangler.toml',
      'name = "notes"\n[[d1_databases]]\nbinding = "DB"\ndatabase_name = "notes"',
    )
    await skep('makemigrations')
    const body =
      "select case when new.title = 'no' then raise(abort, 'Not that; title') end;\r\n  select (case 1 when 1 then 1 end), 2;"
    write(
      'migrations/sqlite/0002_trigger.sql',
      `create trigger picky before insert on post begin\r\n  ${body}\r\nend;\r\nSELECT 1;`,
    )
    define('title: f.string(9).nullable()')
    await skep('makemigrations')
    write('migrations/sqlite/0004_rows.sql', "INSERT INTO post (title) VALUES ('no');")
    const result = await node(root, [resolve('dist/cli/skep.js'), 'migrate', place], account.env)
    expect(result).toMatchObject(failed(1, '0004_rows.sql failed: .*Not that; title'))
  },
)

test.each([[['--url', 'file:app.db']], [['--remote']]])(
  'a search index is added to rows that are there, with %s',
  async (place) => {
    const { root, write, skep } = project()
    const account = await startCloudflareApi()
    account.databases.push({ name: 'notes', uuid: crypto.randomUUID() })
    write(
      'wrangler.toml',
      'name = "notes"\n[[d1_databases]]\nbinding = "DB"\ndatabase_name = "notes"',
    )
    const run = (...args) =>
      node(root, [resolve('dist/cli/skep.js'), ...args, ...place], account.env)
    expect(await run('buildsearch')).toMatchObject(failed(1, 'No model has a search index'))
    write(
      'src/schema.ts',
      `import { defineSchema, f } from 'skep/orm'
    import { searchIndex } from 'skep/orm/search'
    const models = { Post: { search: searchIndex(['title']) } }
    export const schema = defineSchema({ Post: { id: f.id(), title: f.text() } }, { models })`,
    )
    await skep('makemigrations')
    // The second text is longer than a statement on D1 may be.
    write(
      'migrations/sqlite/0002_rows.sql',
      `INSERT INTO post (title) VALUES ('It''s;' || char(10) || 'ÉTÉ'), (replace(hex(zeroblob(30000)), '00', 'bee ') || 'end'), ('');`,
    )
    await run('migrate')
    expect(await run('buildsearch', '--step', '3')).toMatchObject({
      ...ok('Indexed 3 rows of Post.'),
      err: expect.stringContaining('Post: 3 of 3 rows'),
    })
    write(
      'migrations/sqlite/0003_words.sql',
      `SELECT json_extract('1', (SELECT group_concat(word || document_id) FROM (SELECT * FROM post_search_v1 ORDER BY word)));`,
    )
    // A bad JSON path makes the database quote the words, wherever it is.
    expect((await run('migrate')).err).toContain("'bee2,end2,ete1,it1,s1'")
  },
)

test.for([
  ['PostgreSQL', findPostgres()],
  ['MySQL', findMysql()],
])("the blog's migrations apply to %s by URL", async ([, start], { skip }) => {
  if (!start) skip()
  const server = await start()
  onTestFinished(server.stop)
  const skep = (...args) =>
    node('.', ['dist/cli/skep.js', ...args, '--app', 'examples/blog'], { DATABASE_URL: server.url })
  expect(await skep('migrate')).toMatchObject(ok('Applied 0001_initial'))
  expect(await skep('inspectdb')).toMatchObject(
    ok("tags: f.manyToMany('Tag', { reverse: 'posts' })"),
  )
})

test('faults are one line with the remedy, and never show credentials', async () => {
  const { write, skep } = project('title: f.text().index()')
  const closed = `127.0.0.1:${await freePort()}`
  write('migrations/sqlite/0001_a.sql', 'SELECT 1')
  write('unset/conf/app.conf', '[db]\nurl = ${SKEP_UNSET_URL}')
  write('unset/wrangler.toml', '')
  const cases = [
    [['migrat'], 2, 'Did you mean "migrate"'],
    [['migrate', '--stauts'], 2, 'Did you mean "--status"'],
    [['migrate', '--to'], 2, 'needs a value'],
    [['migrate'], 2, 'No database is named'],
    [['migrate', '--app', 'unset'], 1, 'SKEP_UNSET_URL, which is not set'],
    [['migrate', `postgres://me:hunter2@${closed}/db`], 2, 'was not expected'],
    [
      ['migrate', '--url', `postgres://me:hunter2@${closed}/db`],
      1,
      `Cannot open postgres://${closed}/db`,
    ],
    [['migrate', '--url', `mysql://me:hunter2#@${closed}/db`], 2, 'percent-encode'],
    [['migrate', '--url', `http://${closed}?authToken=hunter2`], 1, 'out of reach'],
    [['makemigrations'], 1, 'schema.ts could not be loaded. Post.title cannot be indexed'],
  ]
  for (const [args, code, pattern] of cases) {
    const result = await skep(...args)
    expect(result).toMatchObject(failed(code, pattern))
    expect(result.out + result.err).not.toContain('hunter2')
  }
})

test('a missing client and a Node that cannot load TypeScript are named with their remedies', async () => {
  const { root } = project()
  const args = ['--no-experimental-strip-types', resolve('dist/cli/skep.js'), 'makemigrations']
  expect(await node(root, args)).toMatchObject(failed(1, 'cannot load TypeScript. Use Node 22.18'))
  cpSync('dist', join(root, 'alone/dist'), {
    recursive: true,
    filter: (path) => !/\.(map|ts)$/.test(path),
  })
  writeFileSync(join(root, 'alone/package.json'), readFileSync('package.json'))
  for (const name of ['hono', 'mime']) {
    symlinkSync(resolve('node_modules', name), join(root, 'node_modules', name))
  }
  const alone = await node(root, ['alone/dist/cli/skep.js', 'migrate', '--url', 'file:app.db'], {
    NODE_PATH: '',
  })
  expect(alone).toMatchObject(failed(1, 'npm install @libsql/client'))
})
