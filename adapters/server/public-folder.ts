// Which files of the public folder may be served, and at which URL paths. A request's path is only
// ever looked up in this listing and never joined to a folder, so it cannot lead anywhere else.

import { readdirSync, realpathSync, statSync } from 'node:fs'
import { realpath } from 'node:fs/promises'
import { isAbsolute, join, relative, sep } from 'node:path'

/** Cloudflare reads these as settings, and does not serve them. */
const settingsFiles = ['_headers', '_redirects']

const isHidden = (name: string): boolean => name.startsWith('.') && name !== '.well-known'

/** Whether `path` lies below `root` and has no hidden name. Both must have their links resolved. */
function isPublic(root: string, path: string): boolean {
  const inner = relative(root, path)
  // `..` counts as a hidden name too.
  return !isAbsolute(inner) && !inner.split(sep).some(isHidden) && !settingsFiles.includes(inner)
}

/** The path with its links resolved, or undefined if it is missing or the links form a loop. */
function resolveLinks(path: string): string | undefined {
  try {
    return realpathSync(path)
  } catch {
    return undefined
  }
}

/** The public files below `folder`, as paths from it. `ancestors` are the folders that led here. */
function filesBelow(root: string, folder: string, ancestors: readonly string[]): string[] {
  const files: string[] = []
  const visited = [...ancestors, folder]
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name)
    const target = entry.isSymbolicLink() ? resolveLinks(path) : path
    if (!target || !isPublic(root, path) || !isPublic(root, target)) continue
    const kind = entry.isSymbolicLink() ? statSync(target) : entry
    if (kind.isFile()) {
      files.push(entry.name)
    } else if (kind.isDirectory() && !visited.includes(target)) {
      for (const inner of filesBelow(root, target, visited)) files.push(`${entry.name}/${inner}`)
    }
  }
  return files
}

/** Each public file's path on disk, by the URL path that serves it. */
export function listPublicFiles(folder: string): Map<string, string> {
  const files = new Map<string, string>()
  const root = resolveLinks(folder)
  if (!root || !statSync(root).isDirectory()) return files
  for (const path of filesBelow(root, root, []).sort()) {
    // As on Cloudflare, `a.html` is also at `/a`, and `a/index.html` at `/a/`.
    const shortPath = path.replace(/(?:(?<=^|\/)index)?\.html$/, '')
    files.set(`/${path}`, join(folder, path))
    files.set(`/${shortPath}`, join(folder, path))
  }
  return files
}

/**
 * Where a listed file really is now. Undefined if it is gone, or has become a link to a private
 * file.
 */
export async function resolvePublicFile(folder: string, path: string): Promise<string | undefined> {
  try {
    const [root, target] = await Promise.all([realpath(folder), realpath(path)])
    return isPublic(root, target) ? target : undefined
  } catch {
    return undefined
  }
}
