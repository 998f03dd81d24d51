import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import type { Context } from 'hono'
import { getMimeType } from 'hono/utils/mime'
import { configOf } from '../../src/config/context.ts'
import { filesAt } from './files.ts'

/** The bytes that a single `Range` asks for. Any other range is ignored, which HTTP allows. */
function requestedRange(
  header: string | undefined,
  size: number,
): { start: number; end: number } | undefined {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? []
  if (!from && !to) return undefined
  const start = from ? Number(from) : Math.max(0, size - Number(to))
  const end = from && to ? Math.min(Number(to), size - 1) : size - 1
  return start <= end ? { start, end } : undefined
}

async function fileResponse(c: Context, path: string): Promise<Response> {
  const stats = await stat(path).catch(() => undefined)
  if (!stats) return c.notFound()
  const etag = `"${stats.size.toString(36)}-${Math.floor(stats.mtimeMs).toString(36)}"`
  const headers = new Headers({
    etag,
    'cache-control': 'public, max-age=0, must-revalidate',
    'accept-ranges': 'bytes',
  })
  if (c.req.header('if-none-match')?.includes(etag)) {
    return new Response(null, { status: 304, headers })
  }
  const unchanged = (c.req.header('if-range') ?? etag) === etag
  const range = unchanged ? requestedRange(c.req.header('range'), stats.size) : undefined
  headers.set('content-type', getMimeType(path) ?? 'application/octet-stream')
  headers.set('content-length', String(range ? range.end - range.start + 1 : stats.size))
  if (range) headers.set('content-range', `bytes ${range.start}-${range.end}/${stats.size}`)
  const body =
    c.req.method === 'HEAD'
      ? null
      : (Readable.toWeb(createReadStream(path, range)) as ReadableStream)
  return new Response(body, { status: range ? 206 : 200, headers })
}

/** Relative links in a folder's index work only below its slash. */
async function toFolder(c: Context): Promise<Response> {
  const { pathname, search } = new URL(c.req.url)
  return c.redirect(`${pathname}/${search}`, 307)
}

/** Each file by the URL path that serves it. A request is only ever a key here, so it cannot leave the folder. */
function catalogue(folder: string): Map<string, string> {
  const files = new Map<string, string>()
  for (const path of filesAt(folder).list('.')) {
    if (/(?:^|\/)\.(?!well-known\/)|^_(?:headers|redirects)$/.test(path)) continue
    // Cloudflare serves a page without its ending, and an index at its folder.
    for (const url of [path, path.replace(/(?:(?<=^|\/)index)?\.html$/, '')]) {
      files.set(`/${url}`, join(folder, path))
    }
  }
  return files
}

/** Serves a folder before the app's routes, as Workers assets are. It is listed once, or each time in dev mode. */
export function staticFiles(folder: string): (c: Context) => Promise<Response> | undefined {
  let files: Map<string, string> | undefined
  return (c) => {
    if (c.req.method !== 'GET' && c.req.method !== 'HEAD') return undefined
    if (!files || configOf(c)?.dev) files = catalogue(folder)
    // Hono leaves reserved characters and the percent sign escaped in a path.
    const url = c.req.path.replace(/%[2-4][\da-f]/gi, decodeURIComponent)
    const path = files.get(url)
    if (path) return fileResponse(c, path)
    return files.has(`${url}/`) ? toFolder(c) : undefined
  }
}
