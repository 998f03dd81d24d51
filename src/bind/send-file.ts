import type { Context } from 'hono'
import type { Bytes } from '../base/bytes.ts'
import { HttpError } from '../base/errors.ts'
import { answerForFile, type ByteRange } from '../base/ranges.ts'
import { isStorageKey, type Storage, type StoredFile } from '../base/storage.ts'
import { typesByExtension, unknownType } from './files/file-type.ts'
import { percentEncode } from './wire/percent.ts'

/** How {@link sendFile} offers a file. */
export interface SendFileOptions {
  /** Makes it a download with this name. */
  download?: string
  /**
   * The default is `private, max-age=3600`. A saved key never changes, so a public file may be
   * `immutable`.
   */
  cacheControl?: string
}

const contentSecurityPolicy =
  "default-src 'none'; style-src 'unsafe-inline'; media-src 'self'; sandbox"

function typeOfKey(key: string): string {
  const found = Object.entries(typesByExtension).find(([extension]) =>
    key.endsWith(`.${extension}`),
  )
  return found ? found[1] : unknownType
}

function dispositionOf(type: string, downloadName: string | undefined): string {
  if (!downloadName) return /^(?:image|audio|video)\//.test(type) ? 'inline' : 'attachment'
  const plain = downloadName.replace(/[^\w .-]/g, '_')
  const encoded = percentEncode(downloadName, /[^\w.-]+/g)
  return `attachment; filename="${plain}"; filename*=UTF-8''${encoded}`
}

/**
 * `save` never uses a key twice, so its random key can stand in for a tag that the storage lacks.
 */
function etagOf(file: StoredFile, key: string): string | undefined {
  if (file.etag) return file.etag
  const uuid = /(?:^|\/)([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})\.\w+$/.exec(key)?.[1]
  return uuid && `"${uuid}-${file.size}"`
}

/** Cuts a range out of a whole file's stream, and stops reading at its end. */
function sliceStream(
  body: ReadableStream<Bytes>,
  { start, end }: ByteRange,
): ReadableStream<Bytes> {
  const reader = body.getReader()
  let position = 0
  return new ReadableStream({
    async pull(controller) {
      while (true) {
        const { value: chunk } = await reader.read()
        if (!chunk) return controller.close()
        const piece = chunk.subarray(Math.max(start - position, 0), end + 1 - position)
        position += chunk.length
        if (piece.length === 0) continue
        controller.enqueue(piece)
        if (position <= end) return
        await reader.cancel()
        return controller.close()
      }
    },
    cancel: (reason) => reader.cancel(reason),
  })
}

/**
 * A range of a file that is already open: read on its own if the storage can, or else cut from it.
 */
async function openRange(
  storage: Storage,
  key: string,
  whole: StoredFile,
  range: ByteRange,
): Promise<ReadableStream<Bytes>> {
  if (range.start === 0 && range.end === whole.size - 1) return whole.body
  let part: StoredFile | undefined
  try {
    part = await storage.get(key, range)
  } catch {
    // The file may just have been replaced by a shorter one. The open file can still give the
    // range.
  }
  if (part?.range && part.size === whole.size && part.etag === whole.etag) {
    await whole.body.cancel()
    return part.body
  }
  await part?.body.cancel()
  return sliceStream(whole.body, range)
}

/**
 * Answers with a stored file, or throws a 404. Common images, audio and video are shown in place,
 * and all else is a download, so no browser runs it as a page. It honours `Range` and conditional
 * requests. The key may come straight from the URL.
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
  const file = isStorageKey(key) ? await storage.get(key) : undefined
  if (!file) throw new HttpError(404, 'There is no such file.')

  const version = { size: file.size, etag: etagOf(file, key), lastModified: file.lastModified }
  const { status, range, headers: versionHeaders } = answerForFile(c.req.raw, version)
  // Hono would drop the body of a HEAD response without closing it.
  const sendsContent = (status === 200 || status === 206) && c.req.method !== 'HEAD'
  if (!sendsContent) await file.body.cancel()
  if (status === 412 || status === 416) {
    throw new HttpError(status, undefined, { headers: versionHeaders })
  }
  const cacheHeaders = { ...versionHeaders, 'cache-control': cacheControl }
  if (status === 304) return c.body(null, status, cacheHeaders)

  const type = typeOfKey(key)
  const headers = {
    ...cacheHeaders,
    'content-type': type,
    'content-disposition': dispositionOf(type, download),
    'content-security-policy': contentSecurityPolicy,
    'x-content-type-options': 'nosniff',
  }
  if (!sendsContent) return c.body(null, status, headers)
  return c.body(range ? await openRange(storage, key, file, range) : file.body, status, headers)
}
