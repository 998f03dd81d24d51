// Which language a request wants, and what its response has to say about that.
import type { Context } from 'hono'
import { getCookie } from 'hono/cookie'
import { type Catalog, closestTo } from './catalog.ts'
import { baseOf, type Language } from './language.ts'

export const places = ['path', 'query', 'cookie', 'header'] as const

/** Where a request may name its language. */
export type Place = (typeof places)[number]

export interface Choice {
  readonly language: Language
  /** Undefined if the request named no language that the app has. */
  readonly place: Place | undefined
  /** The request headers that were looked at, even if they were absent. */
  readonly vary: readonly string[]
}

/** The name of the query key and of the cookie, as in Beego's sites. */
const parameter = 'lang'

const headerOf: Partial<Record<Place, string>> = { cookie: 'Cookie', header: 'Accept-Language' }

/** How many entries of Accept-Language are read. Browsers send a handful. */
const maxAccepted = 32

/** The tags of an Accept-Language header, the most wanted first. */
function acceptedTags(header = ''): string[] {
  const entries = header.split(',', maxAccepted).map((entry) => {
    const [tag = ''] = entry.split(';', 1)
    return { tag: tag.trim(), quality: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1) }
  })
  const wanted = entries.filter(({ quality }) => quality > 0)
  return wanted.sort((a, b) => b.quality - a.quality).map(({ tag }) => tag)
}

/**
 * A first segment that is one of the app's tags, or its language alone. `/it-support` is not
 * Italian, and `/spa` is not Spanish.
 */
function tagInPath(c: Context, { languages }: Catalog): string | undefined {
  const [, segment = ''] = c.req.path.toLowerCase().split('/', 2)
  const isWord = /^[a-z]+$/.test(segment)
  const isNamed = ({ tag }: Language): boolean =>
    isWord ? baseOf(tag) === baseOf(segment) : tag.toLowerCase() === segment
  return languages.some(isNamed) ? segment : undefined
}

function tagsAt(place: Place, c: Context, catalog: Catalog): (string | undefined)[] {
  if (place === 'path') return [tagInPath(c, catalog)]
  if (place === 'query') return [c.req.query(parameter)]
  if (place === 'cookie') return [getCookie(c, parameter)]
  return acceptedTags(c.req.header('accept-language'))
}

export function chooseLanguage(c: Context, from: readonly Place[], catalog: Catalog): Choice {
  const vary: string[] = []
  for (const place of from) {
    const header = headerOf[place]
    if (header) vary.push(header)
    for (const tag of tagsAt(place, c, catalog)) {
      const language = tag && closestTo(tag, catalog)
      if (language) return { language, place, vary }
    }
  }
  return { language: catalog.default, place: undefined, vary }
}

/** Adds `Vary`, and `Content-Language` to a text that has none. Doing it twice changes nothing. */
export function describeChoice(headers: Headers, { language, vary }: Choice): void {
  const present =
    headers
      .get('vary')
      ?.toLowerCase()
      .split(/\s*,\s*/) ?? []
  for (const name of vary) {
    if (!present.includes(name.toLowerCase())) headers.append('vary', name)
  }
  const isText = /^text\/|[/+](?:json|xml)\b/i.test(headers.get('content-type') ?? '')
  if (isText && !headers.has('content-language')) headers.set('content-language', language.tag)
}

const secondsInYear = 365 * 24 * 60 * 60

/** The `Set-Cookie` that remembers a choice. Scripts may read and set it too. */
export function cookieFor(c: Context, { language }: Choice): string {
  const secure = c.req.url.startsWith('https:') ? '; Secure' : ''
  return `${parameter}=${language.tag}; Max-Age=${secondsInYear}; Path=/; SameSite=Lax${secure}`
}
