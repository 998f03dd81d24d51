// A response as the cache holds it.

import type { Context } from 'hono'
import { type Bytes, concatBytes, utf8 } from '../base/bytes.ts'
import { withTimeout } from '../base/timers.ts'
import { storeKey } from '../stores/keys.ts'
import { maxValueBytes } from './entry.ts'
import { itemsOf } from './page-rules.ts'

export interface Page {
  readonly storedAt: number
  readonly headers: readonly (readonly [name: string, value: string])[]
  /** Text if it is UTF-8, which is a quarter shorter to store than bytes are. */
  readonly body: string | Bytes
  /** The names of the request headers that it depends on. */
  readonly vary: readonly string[]
  /** The key for its URL and for the values that those headers had. */
  readonly variantKey: string
}

/** These describe one message or one connection, and not the page. */
const unstoredHeaders = [
  'age',
  'connection',
  'content-length',
  'date',
  'keep-alive',
  'transfer-encoding',
  'x-request-id',
]

/** A response is held back while its body is read, so a slower stream is let go. */
const bodyTimeMs = 1000

/** The store's key for this request's page, if that depends on the headers named in `vary`. */
export function keyOfPage(c: Context, vary: readonly string[]): Promise<string> {
  const { url, headers } = c.req.raw
  const values = vary.map((name) => [name, headers.get(name)])
  const lang: string | undefined = c.get('pageCacheLanguage')
  return storeKey('cache', 'page', url, JSON.stringify(lang ? [...values, lang] : values))
}

async function readAll(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): Promise<Bytes | undefined> {
  const chunks: Uint8Array[] = []
  let length = 0
  while (length <= maxValueBytes) {
    const { done, value } = await reader.read()
    if (done) return concatBytes(chunks)
    chunks.push(value)
    length += value.length
  }
  return undefined
}

/** Gives undefined for a body that is too large, too slow or broken. The response keeps its own. */
async function copyBody(response: Response): Promise<Bytes | undefined> {
  const reader = response.clone().body?.getReader()
  if (!reader) return new Uint8Array()
  const reading = readAll(reader).catch(() => undefined)
  const bytes = await withTimeout(reading, bodyTimeMs, () => undefined)
  // The cancel of a clone settles only when the original has ended too.
  if (!bytes) reader.cancel().catch(() => {})
  return bytes
}

function textOrBytes(bytes: Bytes): string | Bytes {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes)
  } catch {
    return bytes
  }
}

/**
 * The response as a page. `earlier` has the headers that middleware before the cache had set. It
 * sets them anew for each request, perhaps to other values, so they are left out.
 */
export async function pageOf(
  c: Context,
  earlier: Headers,
  alwaysVary: readonly string[],
): Promise<Page | undefined> {
  const response = c.res
  const headers = [...response.headers].filter(
    ([name, value]) => !unstoredHeaders.includes(name) && earlier.get(name) !== value,
  )
  const vary = [...new Set([...alwaysVary, ...itemsOf(response.headers.get('vary'))])].sort()
  if (!vary.every(isHeaderName)) return undefined
  const bytes = await copyBody(response)
  if (!bytes) return undefined
  const variantKey = await keyOfPage(c, vary)
  return { storedAt: Date.now(), headers, body: textOrBytes(bytes), vary, variantKey }
}

export function isHeaderName(name: unknown): boolean {
  return typeof name === 'string' && /^[\w!#$%&'+.^`|~-]+$/.test(name)
}

export function responseOf(c: Context, page: Page): Response {
  for (const [name, value] of page.headers) c.header(name, value)
  c.header('age', String(Math.max(0, Math.floor((Date.now() - page.storedAt) / 1000))))
  // Text would give a page that had no `Content-Type` one.
  const hasType = page.headers.some(([name]) => name === 'content-type')
  return c.body(typeof page.body === 'string' && !hasType ? utf8(page.body) : page.body, 200)
}
