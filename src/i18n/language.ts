import { SkepError } from '../base/errors.ts'
import type { TextTable } from './texts.ts'

/** One of the app's languages. */
export interface Language {
  /** In its usual spelling, such as `nb-NO`. */
  readonly tag: string
  readonly texts: TextTable
  /** Undefined if the runtime has none. Intl would quietly use English rules in their place. */
  readonly plurals: Intl.PluralRules | undefined
}

/** A visitor can send any tag, and Intl takes quadratic time on a long one. */
const maxTagLength = 100

/** A tag's usual spelling, or undefined if it is not a language tag. */
export function canonicalTag(tag: string): string | undefined {
  if (tag.length > maxTagLength) return undefined
  try {
    return Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0]
  } catch {
    return undefined
  }
}

function checkForms({ tag, texts, plurals }: Language, source: string): void {
  for (const [key, forms] of texts) {
    if (!forms.has('other')) {
      throw new SkepError(
        'LOCALE_INVALID',
        `${source}: "${key}" has plural forms. Add "${key}[other]".`,
      )
    }
    if (forms.size > 1 && !plurals) {
      const problem = `"${key}" has plural forms, but this runtime's Intl has no plural rules for ${tag}.`
      throw new SkepError(
        'LOCALE_UNSUPPORTED',
        `${source}: ${problem} Check the tag, or write one text for every number.`,
      )
    }
  }
}

/** `source` names the file or the object in errors. */
export function languageOf(writtenTag: string, texts: TextTable, source: string): Language {
  const tag = canonicalTag(writtenTag)
  if (!tag) {
    throw new SkepError(
      'LOCALE_INVALID',
      `${source}: "${writtenTag}" is not a language tag, such as en-US.`,
    )
  }
  const hasPlurals = Intl.PluralRules.supportedLocalesOf(tag).length > 0
  const language = { tag, texts, plurals: hasPlurals ? new Intl.PluralRules(tag) : undefined }
  checkForms(language, source)
  return language
}

/** A warning if the runtime lacks some of a language's data. */
export function intlWarning({ tag }: Language): string | undefined {
  const services: Record<string, { supportedLocalesOf(tag: string): string[] }> = {
    'plural rules': Intl.PluralRules,
    'date formats': Intl.DateTimeFormat,
    'number formats': Intl.NumberFormat,
  }
  const lacking = Object.entries(services)
    .filter(([, service]) => service.supportedLocalesOf(tag).length === 0)
    .map(([name]) => name)
  if (lacking.length === 0) return undefined
  return `This runtime's Intl has no ${lacking.join(' or ')} for ${tag}, and would use English ones.`
}

/** The language without its script and region. Browsers ask for Norwegian as both `no` and `nb`. */
export function baseOf(tag: string): string {
  const base = tag.replace(/[-_].*/s, '').toLowerCase()
  return base === 'no' ? 'nb' : base
}

/** The script that a tag names or implies, such as `Hant` for `zh-TW`. */
export function scriptOf(tag: string): string | undefined {
  return new Intl.Locale(tag).maximize().script
}

/** The plural forms of everyday counts. French has another for millions, where `other` will do. */
export function everydayForms(plurals: Intl.PluralRules): string[] {
  return [...new Set(Array.from({ length: 200 }, (_, count) => plurals.select(count)))]
}

/** Those of `all` in the same language as `tag`, the closest first. */
export function relativesOf(tag: string, all: readonly Language[]): Language[] {
  // Some languages have two codes: `iw` is `he`, and `tl` is `fil`.
  const wanted = canonicalTag(tag) ?? baseOf(tag)
  const base = baseOf(wanted)
  const relatives = all.filter((language) => baseOf(language.tag) === base)
  if (relatives.length < 2) return relatives
  // This fills in what a tag implies: zh-HK is zh-Hant-HK, and so is closer to zh-TW than to zh-CN.
  const { script, region } = new Intl.Locale(wanted).maximize()
  function distance(other: Language): number {
    if (other.tag === wanted) return 0
    const locale = new Intl.Locale(other.tag)
    if (scriptOf(other.tag) !== script) return 4
    if (locale.region === region) return 1
    return locale.region === undefined ? 2 : 3
  }
  return relatives.sort((a, b) => distance(a) - distance(b))
}
