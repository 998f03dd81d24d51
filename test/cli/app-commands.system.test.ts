import { execFile } from 'node:child_process'
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join, resolve } from 'node:path'
import { testClient } from 'skep/testing'
import { describe, expect, onTestFinished, test } from 'vitest'
import { validateOpenApi } from '../support/openapi.ts'
import { npmStart } from '../support/projects.ts'

const cli = resolve('dist/cli/skep.js')

function run(cwd, command, ...args) {
  return new Promise((done) =>
    execFile(command, args, { cwd }, (error, out, err) =>
      done({ code: error?.code ?? 0, out, err }),
    ),
  )
}
const skep = (cwd, ...args) => run(cwd, process.execPath, cli, ...args)

function scratch() {
  mkdirSync('.data', { recursive: true })
  const folder = mkdtempSync(resolve('.data/new-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  return folder
}

/** A new app inside this repository, where it finds every package but skep without an install. */
async function newApp(...flags) {
  const folder = join(scratch(), 'My Café')
  expect(await skep('.', 'new', folder, ...flags)).toMatchObject({
    code: 0,
    out: expect.stringContaining('npm start'),
  })
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true })
  symlinkSync(resolve('.'), join(folder, 'node_modules/skep'))
  writeFileSync(join(folder, 'node_modules/.bin/skep'), `#!/bin/sh\nexec node "${cli}" "$@"\n`, {
    mode: 0o755,
  })
  return folder
}

describe('skep new', () => {
  test.each(['node', 'deno'])(
    'makes an app for %s that checks, passes its tests, starts and takes its form',
    async (runtime) => {
      const folder = await newApp('--runtime', runtime)
      expect(readdirSync(join(folder, 'src')).filter((name) => name.endsWith('.ts'))).toEqual([
        'app.ts',
        `${runtime}.ts`,
        'schema.ts',
      ])
      expect(await run(folder, 'npm', 'run', 'check')).toMatchObject({ code: 0 })
      expect(await run(folder, 'npm', 'test')).toMatchObject({ code: 0 })
      const page = await testClient((await npmStart(folder)).url).get('/')
      expect((await page.submit('Save', { text: 'Hello' })).text).toMatch(
        /Your note is saved.*Hello/s,
      )
    },
  )

  test('names the app for its folder, and gives each a secret of its own', async () => {
    const [first, second] = await Promise.all([newApp(), newApp('--from', 'file:../skep.tgz')])
    const read = (folder, path) => readFileSync(join(folder, path), 'utf8')
    expect(read(first, 'wrangler.toml')).toContain('name = "my-cafe"')
    expect(
      [first, second].map((folder) => JSON.parse(read(folder, 'package.json')).dependencies.skep),
    ).toEqual([`file:${resolve('.')}`, 'file:../skep.tgz'])
    expect(JSON.parse(read(second, 'package.json')).allowScripts).toMatchObject({
      'file:../skep.tgz': true,
    })
    expect(read(first, '.dev.vars')).toMatch(/^SESSION_SECRET=[\da-f]{64}$/m)
    expect(read(first, '.dev.vars')).not.toBe(read(second, '.dev.vars'))
  })

  test.each(['package.json', 'src'])(
    'writes nothing where a file %s is in the way',
    async (name) => {
      const folder = scratch()
      writeFileSync(join(folder, name), 'mine')
      expect(await skep(folder, 'new', '.')).toMatchObject({
        code: 1,
        err: expect.stringContaining(`${name} would be overwritten`),
      })
      expect([readdirSync(folder), readFileSync(join(folder, name), 'utf8')]).toEqual([
        [name],
        'mine',
      ])
    },
  )

  test('refuses an unknown runtime and a missing folder', async () => {
    expect(await skep(scratch(), 'new', 'a', '--runtime', 'worker')).toMatchObject({
      code: 2,
      err: expect.stringContaining('Did you mean "workers"?'),
    })
    expect(await skep(scratch(), 'new')).toMatchObject({
      code: 2,
      err: expect.stringContaining('DIR is missing'),
    })
  })
})

test('skep routes lists routes with their names, and jobs, and no middleware', async () => {
  const { out } = await skep('.', 'routes', '--app', 'examples/blog')
  const rows = out.split('\n').map((line) => line.replace(/ +/g, ' '))
  expect(rows).toEqual(
    expect.arrayContaining([
      'GET /signup signup',
      'POST /signup',
      'ALL /posts/new write',
      'job 17 * * * * sessions',
    ]),
  )
  expect(rows).not.toContain('ALL /*')
  expect(
    JSON.parse((await skep('.', 'routes', '--app', 'examples/conduit', '--json')).out).routes,
  ).toContainEqual({
    method: 'GET',
    path: '/api/tags',
  })
})

test("skep openapi gives a valid description, with the options of the app's own page", async () => {
  const file = join(scratch(), 'docs/api.json')
  await skep('.', 'openapi', '--app', 'examples/conduit', '--out', file)
  const document = JSON.parse(readFileSync(file, 'utf8'))
  expect([await validateOpenApi(document), document.info.title, document.security]).toEqual([
    { valid: true },
    'Conduit',
    [{ Token: [] }],
  ])
})

describe('skep check', () => {
  test.each(['examples/blog', 'examples/conduit'])('passes %s', async (app) => {
    expect(await skep('.', 'check', '--app', app)).toMatchObject({
      code: 0,
      out: expect.stringContaining('ok       migrations'),
    })
  })

  test('reports a bad key, a bad template and a drifted schema together', async () => {
    const folder = await newApp()
    appendFileSync(join(folder, 'src/conf/app.conf'), 'maxmemory = lots\n')
    appendFileSync(join(folder, 'src/views/notes.tpl'), '{{dat .}}')
    const schema = join(folder, 'src/schema.ts')
    writeFileSync(
      schema,
      readFileSync(schema, 'utf8').replace(
        'id: f.id(),',
        'id: f.id(), done: f.bool().default(false),',
      ),
    )
    const { code, out, err } = await skep(folder, 'check')
    expect(out).toMatch(
      /failed +config.*"maxmemory".*failed +templates.*notes\.tpl:\d+:\d+.*failed +migrations.*done.*skep makemigrations/s,
    )
    expect([code, err.trim().split('\n').length]).toEqual([1, 1])
  })

  test.each(['schema.js', 'src/schema.ts'])(
    'finds that %s has no migrations at all',
    async (path) => {
      const folder = scratch()
      mkdirSync(join(folder, 'src'))
      const models = 'defineSchema({ Note: { id: f.id() } })'
      writeFileSync(
        join(folder, path),
        `import { defineSchema, f } from 'skep/orm'\nexport const schema = ${models}`,
      )
      expect((await skep(folder, 'check')).out).toMatch(/failed +migrations\n.*create note/)
    },
  )

  test('says when a module exports no app', async () => {
    const folder = scratch()
    writeFileSync(join(folder, 'app.ts'), 'export const port = 1')
    expect(await skep(folder, 'routes')).toMatchObject({
      code: 1,
      err: expect.stringContaining('app.ts exports no app. Make its default export'),
    })
  })
})

test('skep dev refuses a port that is none, before it migrates', async () => {
  expect(await skep(scratch(), 'dev', '--port', 'http')).toMatchObject({
    code: 2,
    err: expect.stringContaining('"http" is no port'),
  })
})

test.each(['new', 'dev', 'check', 'routes', 'openapi'])('skep %s has help', async (name) => {
  expect(await skep('.', name, '--help')).toMatchObject({
    code: 0,
    out: expect.stringMatching(`^Usage: skep ${name}`),
  })
})
