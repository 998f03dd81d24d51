// The app that a command works on. A setting comes from a flag, then conf/app.conf, then
// convention.
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import { node } from '../../adapters/node/host.ts'
import { SkepError } from '../../src/base/errors.ts'
import type { Files } from '../../src/base/host.ts'
import type { Config } from '../../src/config/config.ts'
import { loadConfig } from '../../src/config/load.ts'
import { misuse } from '../base/command.ts'

export const appFlag = {
  app: {
    value: 'DIR',
    help: "The app's folder, with conf/app.conf. Other paths start there. Default: here, or src.",
  },
} as const

const defaultFolder = () =>
  existsSync('src/conf/app.conf') && !existsSync('conf/app.conf') ? 'src' : '.'

export class Project {
  readonly root: string
  readonly files: Files
  readonly config: Config

  constructor(folder = defaultFolder()) {
    this.root = resolve(folder)
    if (!statSync(this.root, { throwIfNoEntry: false })?.isDirectory()) {
      throw misuse(`--app ${folder} is not a folder.`)
    }
    const host = node({ root: this.root })
    this.files = host.files
    this.config = loadConfig(host)
  }

  setting(key: string): string | undefined {
    return this.config.has(key) ? this.config.string(key) : undefined
  }

  /** A path of the app as the user would type it from here. */
  shown(path: string): string {
    return relative('.', resolve(this.root, path)) || '.'
  }

  /** The first of these files that is there. `remedy` follows the error if none is. */
  find(paths: readonly string[], remedy: string): string {
    const found = paths.find((path) => this.files.read(path))
    if (found) return found
    throw new SkepError(
      'FILE_NOT_FOUND',
      `There is no ${paths.map((path) => this.shown(path)).join(' or ')}. ${remedy}`,
    )
  }

  write(path: string, text: string): void {
    const full = resolve(this.root, path)
    mkdirSync(dirname(full), { recursive: true })
    writeFileSync(full, text)
  }
}
