import { execFile } from 'node:child_process'
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { testClient } from 'skep/testing'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { npmStart } from '../support/projects.ts'

const { exports, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

/**
 * A user's shell: the system's own Node, and nothing of this repository or of the npm that runs the
 * tests.
 */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(?:npm_(?!config_(?:registry|cache|cafile|.*proxy))|INIT_CWD|NODE_ENV|VITEST)/.test(
          name,
        ),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
}

async function sh(cwd, command, ...args) {
  const failed = (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`))
  return (await promisify(execFile)(command, args, { cwd, env }).catch(failed)).stdout
}
const install = (cwd, ...packages) =>
  sh(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages)

let folder
let tarball
beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'skep-install-'))
  tarball = join(
    folder,
    (
      await sh('.', 'npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', folder)
    ).trim(),
  )
})
afterAll(() => rmSync(folder, { recursive: true }))

async function projectWith(name, ...packages) {
  const project = join(folder, name)
  mkdirSync(project)
  writeFileSync(join(project, 'package.json'), '{"type":"module"}')
  await install(project, tarball, ...packages)
  return project
}

test('the tarball passes publint and are-the-types-wrong', async () => {
  const tool = (name, ...args) =>
    sh('.', process.execPath, resolve('node_modules/.bin', name), ...args)
  expect(await tool('publint', tarball, '--strict')).toContain('All good')
  // It fails on any problem but those of `require` and Node 10's resolution, which an ESM package
  // always has.
  expect(await tool('attw', tarball, '--profile', 'esm-only', '--format', 'ascii')).toContain(
    'skep/orm',
  )
})

describe.each([4, 5])('installed beside Hono %i, on the system Node', (major) => {
  let project
  beforeAll(async () => {
    project = await projectWith(`hono-${major}`, `hono@${major === 5 ? devDependencies.hono : 4}`)
  })

  test('every entry loads with no optional peer, or names the one it needs', async () => {
    const entries = Object.keys(exports).filter(
      (entry) => !['./package.json', './cloudflare'].includes(entry),
    )
    const script = `for (const entry of ${JSON.stringify(entries)}) await import('skep' + entry.slice(1)).catch((error) => console.log(entry, error.message))`
    expect(
      (await sh(project, 'node', '--input-type=module', '-e', script)).trim().split('\n'),
    ).toEqual([
      expect.stringMatching(/^\.\/bind\/protobuf .*npm install @bufbuild\/protobuf$/),
      expect.stringMatching(/^\.\/bind\/xml .*npm install @rgrove\/parse-xml$/),
      expect.stringMatching(/^\.\/bind\/yaml .*npm install yaml$/),
      expect.stringMatching(/^\.\/mail\/smtp .*npm install nodemailer$/),
    ])
    const map = 'node_modules/skep/dist/src/app/create-app.js.map'
    expect(
      existsSync(
        join(project, map, '..', JSON.parse(readFileSync(join(project, map), 'utf8')).sources[0]),
      ),
    ).toBe(true)
  })

  test('an app with the parts that need no peer serves its requests', async () => {
    copyFileSync('test/package/consumer.js', join(project, 'consumer.js'))
    expect(JSON.parse(await sh(project, 'node', 'consumer.js'))).toEqual([
      [200, '<a href="/posts/7">&lt;Ada&gt; 1</a>'],
      [200, '<a href="/posts/8">&lt;Ada&gt; 2</a>'],
      [400, 'id'],
      [405, 'GET, HEAD, OPTIONS'],
      [403, 'CROSS_ORIGIN'],
      [200, 'hooked'],
      [503, 'SESSION_STORE_FAILED'],
    ])
  })
})

test('skep new, from the installed tarball, makes an app that installs, passes its tests, starts and takes its form', async () => {
  const project = await projectWith('tools')
  await sh(project, 'npx', 'skep', 'new', '../notes')
  const app = join(folder, 'notes')
  expect(JSON.parse(readFileSync(join(app, 'package.json'), 'utf8')).dependencies.skep).toBe(
    `file:${tarball}`,
  )
  await install(app)
  expect(await sh(app, 'npm', 'test')).toMatch(/pass 2/)
  expect(await sh(app, 'npm', 'run', 'check')).toContain('ok       templates')
  expect(await sh(app, 'npx', 'wrangler', 'deploy', '--dry-run')).toContain('views/notes.tpl')

  const { url, child, closed } = await npmStart(app, { env })
  const page = await testClient(url).get('/')
  expect((await page.submit('Save', { text: 'Feed the <bees>' })).text).toMatch(
    /Your note is saved.*Feed the &lt;bees&gt;/s,
  )

  // npm alone is signalled. Its output closes only once every process that shares it has ended.
  child.kill('SIGTERM')
  await closed
  await expect(fetch(url)).rejects.toThrow()
}, 400_000)
