import { open } from 'node:fs'
import { stat } from 'node:fs/promises'
import { extname } from 'node:path'
import { promisify } from 'node:util'
import type { Context } from 'hono'
import { getMimeType } from 'hono/utils/mime'
import mime from 'mime'
import { answerForFile } from '../../src/base/ranges.ts'
import { configOf } from '../../src/config/context.ts'
import { streamOf } from '../storage/file-stream.ts'
import { listPublicFiles, resolvePublicFile } from './public-folder.ts'

/**
 * Hono's short table knows which of the Web's own types take a charset. `mime` knows all the rest.
 */
function contentTypeOf(path: string): string {
  const extension = extname(path).toLowerCase()
  const type = mime.getType(extension)
  if (!type) return 'application/octet-stream'
  return getMimeType(extension) ?? (type.startsWith('text/') ? `${type}; charset=utf-8` : type)
}

async function fileResponse(c: Context, folder: string, path: string): Promise<Response> {
  const target = await resolvePublicFile(folder, path)
  if (!target) return c.notFound()
  const stats = await stat(target).catch(() => undefined)
  if (!stats?.isFile()) return c.notFound()

  const etag = `"${stats.size.toString(36)}-${Math.floor(stats.mtimeMs).toString(36)}"`
  const file = { size: stats.size, etag, lastModified: stats.mtime }
  const { status, headers, range } = answerForFile(c.req.raw, file)
  if (status === 412 || status === 416) return c.body(null, status, headers)

  headers['cache-control'] = 'public, max-age=0, must-revalidate'
  if (status === 304) return c.body(null, status, headers)

  headers['content-type'] = contentTypeOf(path)
  if (c.req.method === 'HEAD') return c.body(null, status, headers)
  // Not `createReadStream`: on Deno, cancelling its stream can reset a later connection.
  const descriptor = await promisify(open)(target, 'r')
  const body = streamOf(descriptor, range?.start ?? 0, range ? range.end + 1 : stats.size)
  return c.body(body, status, headers)
}

/** Relative links in a folder's index page work only when its URL ends in a slash. */
async function redirectToFolder(c: Context): Promise<Response> {
  const { pathname, search } = new URL(c.req.url)
  return c.redirect(`${pathname}/${search}`, 307)
}

/** Hono leaves reserved characters and the percent sign escaped in a path. */
function decodedPath(path: string): string {
  return path.includes('%') ? path.replace(/%[2-4][\da-f]/gi, decodeURIComponent) : path
}

/**
 * Serves a folder before the app's routes, as Workers assets are. It is listed once, or each time
 * in dev mode.
 */
export function staticFiles(folder: string): (c: Context) => Promise<Response> | undefined {
  let files: Map<string, string> | undefined
  return (c) => {
    if (c.req.method !== 'GET' && c.req.method !== 'HEAD') return undefined
    if (!files || configOf(c)?.dev) files = listPublicFiles(folder)
    const urlPath = decodedPath(c.req.path)
    const path = files.get(urlPath)
    if (path) return fileResponse(c, folder, path)
    return files.has(`${urlPath}/`) ? redirectToFolder(c) : undefined
  }
}
