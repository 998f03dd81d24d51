import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { SkepError } from '../../src/base/errors.ts'
import { didYouMean } from '../../src/base/suggest.ts'
import { command, misuse } from '../base/command.ts'
import { print } from '../base/terminal.ts'
import { appFiles, runtimes } from '../new/files.ts'
import { ownSource } from '../new/source.ts'

/** A folder's name in a form that npm and Cloudflare accept. */
function nameFor(folder: string): string {
  const words = basename(resolve(folder))
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g)
  const name = words?.join('-').slice(0, 50).replace(/-$/, '') ?? 'app'
  return name === 'skep' ? 'skep-app' : name
}

/**
 * What keeps a file from being written at this path: something there, or a file in place of one of
 * its folders.
 */
function obstacle(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) ? path : blockedFolder(dirname(path))
  } catch {
    return blockedFolder(dirname(path))
  }
}

function blockedFolder(path: string): string | undefined {
  try {
    return statSync(path).isDirectory() ? undefined : path
  } catch {
    return dirname(path) === path ? undefined : blockedFolder(dirname(path))
  }
}

function checkNothingIsOverwritten(paths: readonly string[]): void {
  const [first, ...others] = new Set(paths.flatMap((path) => obstacle(path) ?? []))
  if (!first) return
  const subject = others.length ? `${first} and ${others.length} more` : first
  throw new SkepError(
    'FILE_EXISTS',
    `${subject} would be overwritten, so nothing was written. Choose another folder.`,
  )
}

export const newApp = command({
  summary: 'Make a small working app, with a model, a page, a form, a session and a test.',
  operands: ['DIR'],
  flags: {
    runtime: { value: 'NAME', help: 'workers, node or deno. Default: workers.' },
    from: {
      value: 'SOURCE',
      help: 'The git URL or file: path that the app gets skep from. Default: where this copy came from.',
    },
  },
  async run({ runtime: chosen = 'workers', from = ownSource() }, operands) {
    const [folder] = operands as [string]
    const runtime = Object.hasOwn(runtimes, chosen) ? runtimes[chosen] : undefined
    if (!runtime) {
      throw misuse(
        `There is no runtime "${chosen}".${didYouMean(chosen, Object.keys(runtimes))} Use workers, node or deno.`,
      )
    }
    const files = appFiles(nameFor(folder), runtime, from)

    checkNothingIsOverwritten([...files.keys()].map((path) => join(folder, path)))
    for (const [path, text] of files) {
      mkdirSync(dirname(join(folder, path)), { recursive: true })
      writeFileSync(join(folder, path), text, {
        flag: 'wx',
        mode: path === '.dev.vars' ? 0o600 : undefined,
      })
    }
    const shown = /^[\w./-]+$/.test(folder) ? folder : JSON.stringify(folder)
    print(
      `Made an app for ${chosen} in ${folder}. Next:\n\n  cd ${shown}\n  npm install\n  npm start`,
    )
  },
})
