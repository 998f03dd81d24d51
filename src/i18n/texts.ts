// One language's texts by key, whether they came from a file or from an object.
import { SkepError } from '../base/errors.ts'

/**
 * A language's texts as an object, with the keys of a locale file. An inner object is a section.
 *
 * @example
 * { hi: 'Hei', hive: { 'bees[one]': '%d bie', 'bees[other]': '%d bier' } }
 */
export type Texts = Readonly<Record<string, string | Readonly<Record<string, string>>>>

/** A key's text for each plural form. A text without forms has only `other`. */
export type Forms = Map<string, string>

/** By full key: `hi`, `section.hi`, or `.Hi.` for a key outside sections that has a dot. */
export type TextTable = Map<string, Forms>

const pluralKey = /^(.+)\[(zero|one|two|few|many|other)\]$/s

export function fullKey(section: string, key: string): string {
  return section === '' && !key.includes('.') ? key : `${section}.${key}`
}

/** Adds a text, or one form of it if the key is such as `bees[one]`. A later one wins. */
export function addText(table: TextTable, section: string, written: string, text: string): void {
  const [, key = written, form = 'other'] = pluralKey.exec(written) ?? []
  const name = fullKey(section, key)
  const forms: Forms = table.get(name) ?? new Map()
  table.set(name, forms.set(form, text))
}

/**
 * As in Beego, `a.b` is `b` in the section `a`, and `.a.b` is outside sections. Without such a
 * section the dot may be left out, so that a sentence can be a key.
 */
export function findText(table: TextTable, key: string): Forms | undefined {
  if (key.startsWith('.')) return table.get(fullKey('', key.slice(1)))
  return table.get(key) ?? table.get(fullKey('', key))
}

/** What is shown for a key that has no text. Beego leaves out its section, and sites rely on it. */
export function keyAsText(key: string): string {
  return key.replace(/^\.|^[^\s.]+\.(?=[^\s.])/, '')
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function tableOf(texts: Texts, lang: string): TextTable {
  if (!isObject(texts)) {
    throw new SkepError(
      'LOCALE_INVALID',
      `Give the texts of ${lang} as an object, such as { hi: 'Hello' }.`,
    )
  }
  const table: TextTable = new Map()
  function add(section: string, key: string, text: unknown): void {
    if (typeof text !== 'string') {
      const problem = `"${fullKey(section, key)}" of ${lang} is not text.`
      throw new SkepError('LOCALE_INVALID', `${problem} Give a string, or a section of strings.`)
    }
    addText(table, section, key, text)
  }
  for (const [name, value] of Object.entries(texts)) {
    if (isObject(value)) {
      for (const [key, text] of Object.entries(value)) add(name, key, text)
    } else {
      add('', name, value)
    }
  }
  return table
}
