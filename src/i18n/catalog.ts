import { SkepError } from '../base/errors.ts'
import type { Files } from '../base/host.ts'
import { type Language, languageOf, relativesOf } from './language.ts'
import { readLocaleFile } from './locale-file.ts'
import { type Texts, tableOf } from './texts.ts'

/** Where the texts are: in a host's files, or in objects by language. */
export type TextSource = { files: Files } | { texts: Readonly<Record<string, Texts>> }

/** All of an app's languages. */
export interface Catalog {
  readonly languages: readonly Language[]
  readonly default: Language
}

function readFiles(files: Files, given: string): Language[] {
  const folder = given.replace(/^\.\/|\/$/g, '')
  const languages = files.list(folder).flatMap((name) => {
    const tag = /^locale_([^/]+)\.ini$/i.exec(name)?.[1]
    const path = `${folder}/${name}`
    const bytes = tag && files.read(path)
    return bytes ? languageOf(tag, readLocaleFile(bytes, path), path) : []
  })
  if (languages.length === 0) {
    const remedy = 'Add one such as locale_en-US.ini. On Workers, a Data rule must include them.'
    throw new SkepError(
      'LOCALE_MISSING',
      `There are no locale files in the folder "${folder}". ${remedy}`,
    )
  }
  return languages
}

function readLanguages(source: TextSource, folder: string): Language[] {
  if ('files' in source) return readFiles(source.files, folder)
  return Object.entries(source.texts).map(([tag, texts]) =>
    languageOf(tag, tableOf(texts, tag), `texts["${tag}"]`),
  )
}

export function loadCatalog(source: TextSource, folder: string, defaultTag: string): Catalog {
  const languages = readLanguages(source, folder)
  const tags = languages.map(({ tag }) => tag)
  const repeated = tags.find((tag, index) => tags.indexOf(tag) < index)
  if (repeated) {
    throw new SkepError('LOCALE_INVALID', `There are two sets of texts for ${repeated}. Join them.`)
  }
  const [fallback] = relativesOf(defaultTag, languages)
  if (!fallback) {
    const problem = `The default language, "${defaultTag}", is not among the app's: ${tags.join(', ')}.`
    throw new SkepError('LOCALE_MISSING', `${problem} Add it, even with no texts.`)
  }
  return { languages, default: fallback }
}

/** The app's language that is closest to a tag, if it has that language at all. */
export function closestTo(tag: string, { languages }: Catalog): Language | undefined {
  return languages.find((language) => language.tag === tag) ?? relativesOf(tag, languages)[0]
}
