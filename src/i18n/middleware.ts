// The centre of i18n. The locale files become a `Catalog`, `choice.ts` picks one of its languages
// for each request, and that language's translator goes on the context. Binding, views and error
// pages find it there through `src/base/translator.ts`.
import type { Context, MiddlewareHandler } from 'hono'
import { createMark } from '../base/marks.ts'
import { editHeaders } from '../base/response.ts'
import type { Translator } from '../base/translator.ts'
import { configOf } from '../config/context.ts'
import { logOf } from '../log/context.ts'
import { OptionChecker } from '../stores/options.ts'
import { type Catalog, loadCatalog, type TextSource } from './catalog.ts'
import {
  type Choice,
  chooseLanguage,
  cookieFor,
  describeChoice,
  type Place,
  places,
} from './choice.ts'
import { intlWarning } from './language.ts'
import { translatorsFor } from './translator.ts'

/** What {@link i18n} takes. */
export interface I18nOptions {
  /** The language of a request that names none, and of a text that another language lacks. */
  default: string
  /** The folder of the locale files. The default is `conf`. */
  folder?: string
  /** Where a request names its language, in order. The default is query, cookie, header. */
  from?: readonly Place[]
}

/** The middleware that {@link i18n} gives, which also translates outside a request. */
export interface Languages extends MiddlewareHandler<{ Variables: { i18n: Translator } }> {
  /** The tags of the app's languages. */
  readonly tags: readonly string[]
  /**
   * The translator for a language, or for the closest one, or else for the default.
   *
   * @example
   * languages.in(user.language).t('mail.welcome', user.name)
   */
  in(lang: string | null | undefined): Translator
  /**
   * Translates the refusals of cross-site and oversized requests, which come before `app.use`.
   *
   * @example
   * createApp(host, { before: [languages.refusals] }).use(languages)
   */
  readonly refusals: MiddlewareHandler
}

/** The texts of an `i18n` middleware, for `skep check`. */
export const languagesSource = /* @__PURE__ */ createMark<Catalog>('languages')

const check: OptionChecker = /* @__PURE__ */ new OptionChecker({ code: 'I18N_OPTION' })

function checkArguments(source: TextSource, options: I18nOptions): void {
  const { files, texts } = Object(source)
  if (!files && !texts) check.fail('i18n takes a host first, or { texts } by language.')
  check.names('i18n()', options, ['default', 'folder', 'from'])
  if (typeof options?.default !== 'string') {
    check.fail("i18n needs a default language, such as { default: 'en-US' }.")
  }
  const { folder = '', from = [] } = options
  check.text('folder', folder)
  if (!Array.isArray(from) || !from.every((place) => places.includes(place))) {
    check.fail(`"from" must be a list of some of: ${places.join(', ')}.`)
  }
}

/**
 * Middleware that chooses each request's language, and gives `c.var.i18n` and the templates' `i18n`
 * and `.Lang`. The texts are a host's `conf/locale_*.ini`, or `{ texts }` by language. Files are
 * read at once, and in dev mode again for each request.
 *
 * @example
 * app.use(i18n(host, { default: 'en-US' })).get('/', (c) => c.text(c.var.i18n.t('hi', 'Ada')))
 */
export function i18n(source: TextSource, options: I18nOptions): Languages {
  checkArguments(source, options)
  const { folder = 'conf', from = ['query', 'cookie', 'header'] } = options
  let catalog = loadCatalog(source, folder, options.default)
  let translatorFor = translatorsFor(catalog)
  let hasWarned = false

  function warnOnce(c: Context): void {
    if (hasWarned) return
    hasWarned = true
    for (const warning of catalog.languages.map(intlWarning)) {
      if (warning) logOf(c).warn(warning)
    }
  }

  function setLanguage(c: Context): Choice {
    if (configOf(c)?.dev) {
      catalog = loadCatalog(source, folder, options.default)
      translatorFor = translatorsFor(catalog)
    }
    warnOnce(c)
    const choice = chooseLanguage(c, from, catalog)
    const translator = translatorFor(choice.language.tag)
    c.set('i18n', translator)
    c.set('skepTranslator', translator)
    return choice
  }

  const middleware: MiddlewareHandler = async (c, next) => {
    const choice = setLanguage(c)
    await next()
    if (!c.finalized) return
    const isRemembered = choice.place === 'query' && from.includes('cookie')
    editHeaders(c, (headers) => {
      describeChoice(headers, choice)
      if (isRemembered) headers.append('set-cookie', cookieFor(c, choice))
    })
  }

  const refusals: MiddlewareHandler = async (c, next) => {
    const choice = setLanguage(c)
    await next()
    // Static files pass here too, and they are the same in every language.
    if (c.error) editHeaders(c, (headers) => describeChoice(headers, choice))
  }

  return Object.assign(languagesSource.put(middleware, catalog), {
    tags: catalog.languages.map(({ tag }) => tag),
    in: (lang: string | null | undefined) => translatorFor(lang),
    refusals,
  })
}
