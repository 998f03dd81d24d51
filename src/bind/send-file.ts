import type { Context } from 'hono'
import { HttpError } from '../base/errors.ts'
import { isStorageKey, type Storage } from '../base/storage.ts'
import { typesByExtension, unknownType } from './file-type.ts'
import { percentEncode } from './wire/urlencoded.ts'

/** How {@link sendFile} offers a file. */
export interface SendFileOptions {
  /** Makes it a download with this name. */
  download?: string
  /** The default is `private, max-age=3600`. A saved key never changes, so a public file may be `immutable`. */
  cacheControl?: string
}

function attachment(name: string | undefined): string {
  if (!name) return 'attachment'
  const encoded = percentEncode(name, /[^\w.-]+/g)
  return `attachment; filename="${name.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${encoded}`
}

/**
 * Answers with a stored file in a way that no browser runs as a page, or throws a 404. Common images, audio and
 * video are shown in place, and all else is a download. The key may come straight from the URL.
 *
 * @example
 * app.get('/covers/:key', (c) => sendFile(c, storage, c.req.param('key')))
 */
export async function sendFile(
  c: Context,
  storage: Storage,
  key: string,
  { download, cacheControl = 'private, max-age=3600' }: SendFileOptions = {},
): Promise<Response> {
  const file = isStorageKey(key) && (await storage.get(key))
  if (!file) throw new HttpError(404, 'There is no such file.')
  const type =
    Object.entries(typesByExtension).find(([extension]) => key.endsWith(`.${extension}`))?.[1] ??
    unknownType
  const headers = {
    'content-type': type,
    'content-length': `${file.size}`,
    'content-disposition':
      !download && /^(?:image|audio|video)\//.test(type) ? 'inline' : attachment(download),
    'content-security-policy':
      "default-src 'none'; style-src 'unsafe-inline'; media-src 'self'; sandbox",
    'x-content-type-options': 'nosniff',
    'cache-control': cacheControl,
  }
  if (c.req.method !== 'HEAD') return c.body(file.body, 200, headers)
  // Hono drops the body of a HEAD response without closing it.
  await file.body.cancel()
  return c.body(null, 200, headers)
}
