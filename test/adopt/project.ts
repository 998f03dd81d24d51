// A folder with skep installed, as its user has.
import { execFile } from 'node:child_process'
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { onTestFinished } from 'vitest'

export function newProject() {
  const root = mkdtempSync(join(tmpdir(), 'skep-adopt-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }
  const read = (path) => readFileSync(join(root, path), 'utf8')
  /** Gives what a program prints, and fails with that if the program does. */
  const run = (program, ...args) =>
    new Promise((done, fail) =>
      execFile(program, args, { cwd: root }, (error, out, err) =>
        error ? fail(new Error(`${args.join(' ')}\n${out}${err}`)) : done(out),
      ),
    )
  const node = (script, ...args) => run(process.execPath, resolve(script), ...args)
  write('package.json', '{ "type": "module" }')
  mkdirSync(join(root, 'node_modules'))
  symlinkSync(resolve('.'), join(root, 'node_modules/skep'))
  symlinkSync(resolve('node_modules/drizzle-orm'), join(root, 'node_modules/drizzle-orm'))
  const skep = (...args) => node('dist/cli/skep.js', ...args)
  const typeCheck = (file) =>
    node(
      'node_modules/.bin/tsc',
      '--strict',
      '--noEmit',
      '--skipLibCheck',
      '--module',
      'nodenext',
      file,
    )
  return { root, write, read, run, node, skep, typeCheck }
}
