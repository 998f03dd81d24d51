import type { Problem } from '../base/errors.ts'
import type { RequestTranslator } from '../base/translator.ts'
import { sprintfIgnoringUnused } from '../view/values/printf.ts'
import { messageRecognizer } from './built-in-messages.ts'
import { type Catalog, closestTo } from './catalog.ts'
import { baseOf, type Language, relativesOf } from './language.ts'
import { findText, keyAsText } from './texts.ts'

/** As in Beego, a list stands for its items, and a missing argument is left out. */
function flatten(args: unknown[]): unknown[] {
  return args.filter((arg) => arg !== null && arg !== undefined).flat()
}

function fill(format: string, args: unknown[]): string {
  // Without arguments, "100% honey" is not a format.
  return args.length > 0 ? sprintfIgnoringUnused(format, args) : format.replaceAll('%%', '%')
}

/** The text of the first language that has the key, in the form that that language's rules pick. */
function lookUp(chain: readonly Language[], key: string, args: unknown[]): string | undefined {
  for (const { texts, plurals } of chain) {
    const forms = findText(texts, key)
    if (!forms) continue
    const count = args.find((arg) => typeof arg === 'number' || typeof arg === 'bigint')
    const isCounted = plurals && forms.size > 1 && count !== undefined
    const form = isCounted ? plurals.select(Number(count)) : 'other'
    return forms.get(form) ?? forms.get('other')
  }
  return undefined
}

function translateProblem(problem: Problem, translate: (text: string) => string): Problem {
  const translated = { ...problem, title: translate(problem.title) }
  // Binding has translated its messages, and made the detail of them.
  if (problem.code === 'INVALID_INPUT') return translated
  if (typeof problem.detail === 'string') translated.detail = translate(problem.detail)
  if (!Array.isArray(problem.errors)) return translated
  const errors = problem.errors.map((error) =>
    typeof error?.message === 'string' ? { ...error, message: translate(error.message) } : error,
  )
  return { ...translated, errors }
}

/** Gives the translator for a tag: that of the closest language, or else of the default. */
export type Translators = (tag: string | null | undefined) => RequestTranslator

export function translatorsFor(catalog: Catalog): Translators {
  const recognize = messageRecognizer()
  const made = new Map<Language, RequestTranslator>()

  function make({ tag }: Language): RequestTranslator {
    const relatives = relativesOf(tag, catalog.languages)
    const chain = [...relatives, ...relativesOf(catalog.default.tag, catalog.languages)]
    // skep's texts are in English already, so a reader of English needs no other language's.
    const builtInChain = baseOf(tag) === 'en' ? relatives : chain

    function t(key: string, ...given: unknown[]): string {
      const args = flatten(given)
      return fill(lookUp(chain, key, args) ?? keyAsText(key), args)
    }

    function builtInMessage(text: string): string | undefined {
      const found = recognize(text)
      const format = found && lookUp(builtInChain, found.key, found.args)
      return format && fill(format, found.args)
    }

    function message(text: string): string {
      const own = lookUp(chain, text, [])
      // An empty translation would hide an error.
      return own ? fill(own, []) : builtInMessage(text) || text
    }

    return {
      lang: tag,
      t,
      message,
      in: translatorFor,
      problem: (problem) => translateProblem(problem, message),
    }
  }

  function translatorFor(tag: string | null | undefined): RequestTranslator {
    const language = (tag && closestTo(tag, catalog)) || catalog.default
    const translator = made.get(language) ?? make(language)
    made.set(language, translator)
    return translator
  }

  return translatorFor
}
