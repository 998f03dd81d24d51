import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { trusted } from '../core/trusted.ts'
import { decodeEntities } from '../escape/entities.ts'
import { entity, escapeText, stripTags } from '../escape/html.ts'
import { filterUrl, normalizeUrl } from '../escape/url.ts'
import { date, dateformat } from '../values/dates.ts'
import { isRecord, member } from '../values/members.ts'
import { printValue, textOf } from '../values/print.ts'
import { isNil, isNumeric } from '../values/values.ts'

const printsAlike = (a: unknown, b: unknown) => printValue(a).trim() === printValue(b).trim()
const notNil = (value: unknown) => !isNil(value)
const address = (url: unknown) => escapeText(normalizeUrl(filterUrl(url)))
const quotes: Record<string, string> = {
  '"': '&#34;',
  '“': '&ldquo;',
  '”': '&rdquo;',
  ' ': '&nbsp;',
}

function substr(text: unknown, start: unknown, length: unknown): string {
  if (!isNumeric(start) || !isNumeric(length)) refuse('substr takes text, a start and a length.')
  const characters = [...textOf(text)]
  const from =
    start > characters.length ? Number(start) % characters.length : Math.max(Number(start), 0)
  return characters.slice(from, from + Math.max(Number(length), 0)).join('')
}

function entryOf(map: unknown, key: unknown): unknown {
  if (!isRecord(map)) return undefined
  if (!(map instanceof Map) || map.has(key)) return member(map, key)
  return [...map].find(([candidate]) => printsAlike(candidate, key))?.[1]
}

const readers = {
  String: 'string',
  DIY: 'string',
  Bool: 'bool',
  Int: 'int',
  Int64: 'int',
  Float: 'float',
} as const

function config(
  this: RenderEnvironment,
  type: unknown,
  key: unknown,
  ...fallback: unknown[]
): unknown {
  if (!Object.hasOwn(readers, String(type))) {
    refuse(`config takes one of ${Object.keys(readers).join(', ')} first.`)
  }
  if (fallback.length > 0 && !this.config?.has(String(key))) return fallback[0]
  if (!this.config) refuse('There is no config to read. Use createApp, or pass the config option.')
  return this.config[readers[String(type) as keyof typeof readers]](String(key))
}

function urlfor(this: RenderEnvironment, name: unknown, ...pairs: unknown[]): string {
  if (!this.urlFor) refuse('There are no named routes. Use createApp, or pass the urlFor option.')
  if (pairs.length % 2 === 1) refuse('urlfor takes a route name, then a value after each key.')
  const params = pairs.flatMap((key, index) => {
    const value = pairs[index + 1]
    return index % 2 === 0
      ? [[textOf(key).replace(/^:/, ''), isNil(value) ? undefined : textOf(value)] as const]
      : []
  })
  // A template gives an empty last value to get a prefix, to which a script adds an id.
  return this.urlFor(textOf(name), Object.fromEntries(params), { allowPrefix: true })
}

/** Beego's functions that take a fixed number of arguments. */
export const beegoFixed = {
  date,
  dateformat,
  substr,
  html2str: (html: unknown) =>
    stripTags(textOf(html), '\n')
      .replace(/\s{2,}/g, '\n')
      .trim(),
  str2html: (text: unknown) => trusted.html(textOf(text)),
  htmlquote: (text: unknown) =>
    textOf(text)
      .trim()
      .replace(/[&<>'"“” ]/g, (mark) => quotes[mark] ?? entity(mark)),
  htmlunquote: (text: unknown) => decodeEntities(textOf(text)).trim(),
  compare: printsAlike,
  compare_not: (a: unknown, b: unknown) => !printsAlike(a, b),
  not_nil: notNil,
  not_null: notNil,
  assets_js: (url: unknown) => trusted.html(`<script src="${address(url)}"></script>`),
  assets_css: (url: unknown) => trusted.html(`<link href="${address(url)}" rel="stylesheet" />`),
}

/** Beego's functions that take more arguments after their named ones. */
export const beegoVariadic = {
  map_get: (map: unknown, key: unknown, ...keys: unknown[]) => [key, ...keys].reduce(entryOf, map),
  config,
  urlfor,
}
