import { spawnSync } from 'node:child_process'
import { build } from 'esbuild'
import { expect, test } from 'vitest'

async function bundle(entries) {
  const contents = entries
    .map((entry) => `export * as ${entry} from './src/${entry}/index.ts'`)
    .join('\n')
  const { metafile, outputFiles } = await build({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
  })
  return { files: Object.keys(metafile.inputs), text: outputFiles[0].text }
}

test('an app that uses every other part ships none of the admin', async () => {
  const others = await bundle([
    'app',
    'config',
    'log',
    'bind',
    'openapi',
    'view',
    'session',
    'orm',
    'migrate',
    'auth',
    'testing',
  ])
  expect([
    others.files.filter((file) => file.includes('src/admin/')),
    others.text.includes('skep-admin'),
  ]).toEqual([[], false])
  const alone = await bundle(['admin'])
  expect([
    alone.files.filter((file) => /src\/(?:auth|session)\//.test(file)),
    alone.text.includes('skep-admin'),
  ]).toEqual([[], true])
})

test('wrong models and paths do not compile', () => {
  const { stdout, status } = spawnSync('node_modules/.bin/tsc', ['-p', 'test/admin/fixtures'], {
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})
