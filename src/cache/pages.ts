// A page is looked up by its URL. Only a response tells which request headers it depends on, so
// the page that is found there may be another variant. It then names those headers, and the request
// looks again under a key that has their values.

import type { Context, MiddlewareHandler, Next } from 'hono'
import { keepAlive } from '../base/background.ts'
import { SkepError } from '../base/errors.ts'
import { editHeaders } from '../base/response.ts'
import { translatorOf } from '../base/translator.ts'
import { logOf } from '../log/context.ts'
import { inBackground } from '../stores/background.ts'
import { sweepFailure } from '../stores/sweeper.ts'
import { Backend, type StoreUse } from './backend.ts'
import { isTooLarge } from './entry.ts'
import type { Fill } from './fill.ts'
import { type Lookup, lookUp, readFresh } from './lookup.ts'
import { check, checkedTags, type EntryOptions, lifetimeOf, type WaitOptions } from './options.ts'
import { isHeaderName, keyOfPage, type Page, pageOf, responseOf } from './page.ts'
import { itemsOf, whyBypassed, whyNotShared } from './page-rules.ts'
import type { CacheStore } from './store.ts'
import { keysOfTags } from './tags.ts'
import { decode, encode } from './values.ts'

/** What {@link cachePages} takes. */
export interface PageCacheOptions extends Omit<EntryOptions, 'tags'>, WaitOptions {
  store: CacheStore
  /** Any cache on the same store can invalidate them. A function is called before the handler. */
  tags?: readonly string[] | ((c: Context) => readonly string[])
  /** Request headers that the pages depend on, besides those in a response's own `Vary`. */
  vary?: readonly string[]
  /**
   * Uses the cache for requests with cookies too. Set it only if these pages read no cookie, except
   * through the session.
   */
  ignoreCookies?: boolean
}

const optionNames = ['store', 'ttl', 'stale', 'tags', 'vary', 'ignoreCookies', 'timeout', 'lease']

/** How many keys a request tries. A variant may name more headers than the page that led to it. */
const maxLookups = 3

function checkedVary(names: readonly string[] = []): string[] {
  if (!Array.isArray(names) || !names.every(isHeaderName)) {
    check.refuse('vary', 'a list of header names', names)
  }
  return [...new Set(names.map((name) => name.toLowerCase()))].sort()
}

/** The inner one would wait for the outer one's lease, and its tags would not count. */
function refuseNesting(c: Context): void {
  if (c.get('inPageCache')) {
    const message = `Two cachePages apply to ${c.req.path}. Mount them on paths that do not overlap.`
    throw new SkepError('CACHE_OPTION', message)
  }
  c.set('inPageCache', true)
}

function addVary(headers: Headers, names: readonly string[]): void {
  const present = itemsOf(headers.get('vary'))
  for (const name of names) {
    if (!present.includes(name)) headers.append('vary', name)
  }
}

/** The page for this request's headers, or else the duty to make it. */
async function findPage(
  c: Context,
  alwaysVary: readonly string[],
  lookUpKey: (key: string) => Promise<Lookup>,
): Promise<{ page?: Page; fill?: Fill | undefined }> {
  let key = await keyOfPage(c, alwaysVary)
  for (let count = 0; count < maxLookups; count++) {
    const { hit, fill } = await lookUpKey(key)
    if (hit === undefined) return { fill }
    const page = decode<Page>(hit)
    key = await keyOfPage(c, page.vary)
    if (key === page.variantKey) return { page }
  }
  return {}
}

function logNotCached(c: Context, reason: string): void {
  logOf(c).debug('A page was not cached', { reason })
}

/** The response as text to store, unless it is personal or cannot be stored. */
async function storableText(
  c: Context,
  earlier: Headers,
  alwaysVary: readonly string[],
): Promise<string | undefined> {
  const page = whyNotShared(c) ? undefined : await pageOf(c, earlier, alwaysVary)
  // Asked again, since a streamed page may have opened the session while its body was read.
  const reason = whyNotShared(c)
  const text = page && !reason ? encode(page, 'page') : undefined
  if (text !== undefined && !isTooLarge(text)) return text
  logNotCached(c, reason ?? 'Its body is too large or too slow, or its Vary cannot be read')
  return undefined
}

/**
 * Caches whole pages by URL, and by the headers in their `Vary`. A page that opens the session,
 * sets a cookie or is marked private is never stored.
 *
 * @example
 * app.use('/posts/*', cachePages({ store: sqlCache(driver), ttl: '5m', tags: ['posts'] }))
 */
export function cachePages(options: PageCacheOptions): MiddlewareHandler {
  check.names('cachePages()', options, optionNames)
  const { tags, ignoreCookies = false } = options
  check.flag('ignoreCookies', ignoreCookies)
  const backend = new Backend(options.store, options)
  const lifetime = lifetimeOf(options)
  const vary = checkedVary(options.vary)
  if (typeof tags !== 'function') checkedTags(tags)

  async function runHandler(c: Context, next: Next): Promise<void> {
    await next()
    if (vary.length > 0 && c.finalized) editHeaders(c, (headers) => addVary(headers, vary))
  }

  async function fillPage(c: Context, next: Next, use: StoreUse, fill: Fill): Promise<void> {
    const earlier = new Headers(c.newResponse(null).headers)
    let finish = (): Promise<void> => fill.abandon()
    try {
      await runHandler(c, next)
      if (!c.finalized || c.res.status >= 500) return
      const text = await storableText(c, earlier, vary)
      finish = () => (text === undefined ? fill.skip() : fill.save(text))
    } finally {
      await use.attempt(finish)
      if (!use.failed) inBackground(c, backend.sweeper?.runIfDue(), sweepFailure)
    }
  }

  async function answer(c: Context, next: Next, use: StoreUse): Promise<Response | undefined> {
    const tagKeys = await keysOfTags(checkedTags(typeof tags === 'function' ? tags(c) : tags))
    const found = await use.attempt((store) =>
      findPage(c, vary, async (key) => {
        // A handler may leave out the body for HEAD, so that only reads.
        if (c.req.method === 'HEAD') return { hit: await readFresh(store, key) }
        return lookUp(store, { key, tagKeys, lifetime }, backend.leaseMs)
      }),
    )
    if (found?.page) return responseOf(c, found.page)
    if (found?.fill) {
      const filling = fillPage(c, next, use, found.fill)
      // Workers would cancel this if the client left, and others would wait out its lease.
      keepAlive(c, Promise.allSettled([filling]))
      await filling
    } else {
      await runHandler(c, next)
    }
    return undefined
  }

  return async (c, next) => {
    refuseNesting(c)
    if (c.req.method !== 'GET' && c.req.method !== 'HEAD') return runHandler(c, next)
    const reason = whyBypassed(c, ignoreCookies)
    if (reason) {
      logNotCached(c, reason)
      return runHandler(c, next)
    }
    // An `i18n` before the cache adds its `Vary` too late to be seen, so its choice is in the key.
    c.set('pageCacheLanguage', translatorOf(c)?.lang)
    return backend.use(logOf(c), (use) => answer(c, next, use))
  }
}
