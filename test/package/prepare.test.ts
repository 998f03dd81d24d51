import { execFileSync } from 'node:child_process'
import {
  accessSync,
  constants,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'

test('preparing a checkout drops what an earlier build left, and leaves the command runnable', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'skep-prepare-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  mkdirSync(join(cwd, 'dist'))
  const files = {
    'dist/stale.js': '',
    'tsconfig.build.json': '{}',
    'package.json': '{ "scripts": { "build": "node build.cjs" } }',
    'build.cjs':
      "const fs = require('fs'); fs.mkdirSync('dist/cli', { recursive: true }); fs.writeFileSync('dist/cli/skep.js', '')",
  }
  for (const [path, text] of Object.entries(files)) writeFileSync(join(cwd, path), text)
  execFileSync(process.execPath, [resolve('scripts/prepare.js')], { cwd })
  expect(readdirSync(join(cwd, 'dist'))).toEqual(['cli'])
  expect(() => accessSync(join(cwd, 'dist/cli/skep.js'), constants.X_OK)).not.toThrow()
})
