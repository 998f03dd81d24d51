// The functions that Beego adds to Go's.

import { replaceCharacters, replaceMatches } from '../../base/long-text.ts'
import { refuse } from '../core/error.ts'
import type { RenderEnvironment } from '../core/frame.ts'
import { trusted } from '../core/trusted.ts'
import { decodeEntities } from '../escape/entities.ts'
import { entity, escapeText, stripTags } from '../escape/html.ts'
import { filterUrl, normalizeUrl } from '../escape/url.ts'
import { isRecord, member } from '../values/members.ts'
import { printValue, textOf } from '../values/print.ts'
import { isNil, isNumeric, sliceCodePoints } from '../values/values.ts'
import { date, dateformat } from './dates.ts'

const printsAlike = (a: unknown, b: unknown) => printValue(a).trim() === printValue(b).trim()
const notNil = (value: unknown) => !isNil(value)
const safeUrl = (url: unknown) => escapeText(normalizeUrl(filterUrl(url)))
const quotes: Record<string, string> = {
  '"': '&#34;',
  '“': '&ldquo;',
  '”': '&rdquo;',
  ' ': '&nbsp;',
}

function substr(value: unknown, start: unknown, length: unknown): string {
  if (!isNumeric(start) || !isNumeric(length)) refuse('substr takes text, a start and a length.')
  const text = textOf(value)
  let size = 0
  for (const _ of text) size++
  // In Beego, a start past the end wraps around.
  const from = start > size ? Number(start) % size : Number(start)
  return sliceCodePoints(text, Math.trunc(from), Math.trunc(Number(length)))
}

function html2str(html: unknown): string {
  const text = stripTags(textOf(html), '\n')
  return replaceMatches(text, /\s{2,}/g, () => '\n').trim()
}

function htmlquote(value: unknown): string {
  const text = textOf(value).trim()
  return replaceCharacters(text, /[&<>'"“” ]/g, (mark) => quotes[mark] ?? entity(mark))
}

/** Unlike `index`, it takes `1` and `"1"` for one key, and gives nil for whatever is missing. */
function entryOf(map: unknown, key: unknown): unknown {
  if (!isRecord(map)) return undefined
  if (!(map instanceof Map) || map.has(key)) return member(map, key)
  return [...map].find(([candidate]) => printsAlike(candidate, key))?.[1]
}

/** The method of `Config` for each type that `config` can be asked for. */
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
  const params = new Map<string, string | undefined>()
  for (let index = 0; index < pairs.length; index += 2) {
    const key = textOf(pairs[index]).replace(/^:/, '')
    const value = pairs[index + 1]
    params.set(key, isNil(value) ? undefined : textOf(value))
  }
  // A template gives an empty last value to get a prefix, to which a script adds an id.
  return this.urlFor(textOf(name), Object.fromEntries(params), { allowPrefix: true })
}

function i18n(this: RenderEnvironment, lang: unknown, key: unknown, ...args: unknown[]): string {
  if (!this.i18n) {
    refuse('There are no languages. Use i18n() from skep/i18n, or pass the i18n option.')
  }
  const tag = textOf(lang)
  // Inside `range` and `with`, `.Lang` is often missing.
  const translator = tag === '' ? this.i18n : this.i18n.in(tag)
  return translator.t(textOf(key), ...args)
}

/** Beego's functions that take a fixed number of arguments. */
export const beegoFixed = {
  date,
  dateformat,
  substr,
  html2str,
  str2html: (text: unknown) => trusted.html(textOf(text)),
  htmlquote,
  htmlunquote: (text: unknown) => decodeEntities(textOf(text)).trim(),
  compare: printsAlike,
  compare_not: (a: unknown, b: unknown) => !printsAlike(a, b),
  not_nil: notNil,
  not_null: notNil,
  assets_js: (url: unknown) => trusted.html(`<script src="${safeUrl(url)}"></script>`),
  assets_css: (url: unknown) => trusted.html(`<link href="${safeUrl(url)}" rel="stylesheet" />`),
}

/** Beego's functions that take more arguments after their named ones. */
export const beegoVariadic = {
  map_get: (map: unknown, key: unknown, ...keys: unknown[]) => [key, ...keys].reduce(entryOf, map),
  config,
  urlfor,
  i18n,
}
