// Where this copy of skep came from. It is in no registry, so a new app has to depend on the same
// place.
import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'

export interface Manifest {
  devDependencies: Record<string, string>
}

const manifestPath = createRequire(import.meta.url).resolve('skep/package.json')

export const packageRoot = dirname(manifestPath)

const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'))

export const ownManifest = (): Manifest => readJson(manifestPath)

/** The git URL or tarball that npm installed this copy from, or else its own folder. */
export function ownSource(): string {
  const modules = dirname(packageRoot)
  const record = join(modules, '.package-lock.json')
  const installed = basename(modules) === 'node_modules' && existsSync(record)
  const resolved: string | undefined = installed
    ? readJson(record).packages?.['node_modules/skep']?.resolved
    : undefined
  if (resolved && !resolved.startsWith('file:')) return resolved
  const tarball = resolved && resolve(modules, '..', resolved.slice('file:'.length))
  return `file:${tarball && existsSync(tarball) ? tarball : packageRoot}`
}
