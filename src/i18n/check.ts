// What `skep check` reports about an app's languages.
import { didYouMean } from '../base/suggest.ts'
import { builtInTable, isBuiltInKey } from './built-in-messages.ts'
import type { Catalog } from './catalog.ts'
import {
  baseOf,
  everydayForms,
  intlWarning,
  type Language,
  relativesOf,
  scriptOf,
} from './language.ts'
import { type Forms, findText, type TextTable } from './texts.ts'
import { verbFault } from './verb-check.ts'

/** A language's text, or that of another file of the same language. */
function findNear(key: string, relatives: readonly Language[]): Forms | undefined {
  return relatives.map(({ texts }) => findText(texts, key)).find(Boolean)
}

/** The files that may stand in for a language's own. Simplified Chinese does not for Traditional. */
function standInsFor(tag: string, { languages }: Catalog): Language[] {
  return relativesOf(tag, languages).filter((other) => scriptOf(other.tag) === scriptOf(tag))
}

function missingKeys(
  language: Language,
  catalog: Catalog,
  used: ReadonlyMap<string, string>,
): string[] {
  const relatives = standInsFor(language.tag, catalog)
  const wanted = new Map<string, string>()
  for (const key of catalog.default.texts.keys()) {
    if (!isBuiltInKey(key)) wanted.set(key, `${catalog.default.tag} has`)
  }
  for (const [key, place] of used) wanted.set(key, `${place} uses`)
  return [...wanted]
    .filter(([key]) => !findNear(key, relatives))
    .map(([key, reason]) => `${language.tag} lacks "${key}", which ${reason}.`)
}

function textFaults(forms: Forms, original: Forms, needed: readonly string[]): string[] {
  const isPlural = forms.size > 1
  const originalText = original.get('other')
  const faults = [...forms].flatMap(([form, text]) => {
    const fault = originalText !== undefined && verbFault(text, originalText, form !== 'other')
    if (!fault) return []
    return isPlural ? `in its form [${form}] ${fault}` : fault
  })
  const lacking = isPlural ? needed.filter((form) => !forms.has(form)) : []
  return [...faults, ...lacking.map((form) => `lacks the plural form [${form}]`)]
}

function faultyTexts(language: Language, catalog: Catalog, builtIn: TextTable): string[] {
  const needed = language.plurals ? everydayForms(language.plurals) : []
  const defaults = relativesOf(catalog.default.tag, catalog.languages)
  return [...language.texts].flatMap(([key, forms]) => {
    const subject = `"${key}" of ${language.tag}`
    if (isBuiltInKey(key) && !builtIn.has(key)) {
      const hint = didYouMean(key, builtIn.keys()) || ' Move a key of your own above [skep].'
      return `${subject} is not one of skep's texts.${hint}`
    }
    const original = builtIn.get(key) ?? findNear(key, defaults) ?? forms
    return textFaults(forms, original, needed).map((fault) => `${subject} ${fault}.`)
  })
}

/** The faults of each language. `used` has the keys that templates use, each with a place. */
export function checkLanguages(catalog: Catalog, used: ReadonlyMap<string, string>): string[] {
  const builtIn = builtInTable()
  return catalog.languages.flatMap((language) => [
    ...missingKeys(language, catalog, used),
    ...faultyTexts(language, catalog, builtIn),
  ])
}

function builtInWarning({ tag }: Language, catalog: Catalog): string | undefined {
  if (baseOf(tag) === 'en') return undefined
  const relatives = standInsFor(tag, catalog)
  const lacking = [...builtInTable().keys()].filter((key) => !findNear(key, relatives))
  if (lacking.length === 0) return undefined
  const some = lacking.slice(0, 5).join(', ')
  return `${tag} lacks ${lacking.length} of skep's own texts, starting with ${some}. "skep texts --lang ${tag}" prints them all.`
}

/** Some ini readers end a text at `#` or `;`. French has one space before a `;`, so that passes. */
function commentWarnings({ tag, texts }: Language): string[] {
  const looksCommented = (text: string): boolean => / # |(?: {2}|\t)[#;]/.test(text)
  return [...texts]
    .filter(([, forms]) => [...forms.values()].some(looksCommented))
    .map(
      ([key]) =>
        `"${key}" of ${tag} seems to end in a comment, which is shown. Give a comment its own line.`,
    )
}

/** What an app may choose to live with: a ported site has none of skep's own texts. */
export function languageWarnings(catalog: Catalog): string[] {
  return catalog.languages
    .flatMap((language) => [
      intlWarning(language),
      builtInWarning(language, catalog),
      ...commentWarnings(language),
    ])
    .filter((warning) => warning !== undefined)
}
