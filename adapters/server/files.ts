import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { codeOf } from '../../src/base/errors.ts'
import type { Files } from '../../src/base/host.ts'

function unlessMissing<Result>(read: () => Result): Result | undefined {
  try {
    return read()
  } catch (error) {
    const code = codeOf(error)
    if (code === 'ENOENT' || code === 'ENOTDIR' || code === 'EISDIR') return undefined
    throw error
  }
}

function filesBelow(folder: string): string[] {
  const names = unlessMissing(() => readdirSync(folder)) ?? []
  return names.sort().flatMap((name) => {
    const stats = unlessMissing(() => statSync(join(folder, name)))
    if (stats?.isDirectory()) return filesBelow(join(folder, name)).map((path) => `${name}/${path}`)
    return stats ? [name] : []
  })
}

/** The files below `root`, through `node:fs`, which all three runtimes have. */
export function filesAt(root: string): Files {
  return {
    read: (path) => unlessMissing(() => readFileSync(resolve(root, path))),
    list: (folder) => filesBelow(resolve(root, folder)),
  }
}
