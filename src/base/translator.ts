import type { Context } from 'hono'
import type { Problem } from './errors.ts'

/** Gives texts in one language. */
export interface Translator {
  /** The language's tag, such as `nb-NO`. */
  readonly lang: string
  /**
   * The text of a key, with the arguments in place of its verbs. The first number picks the plural
   * form.
   *
   * @example
   * c.var.i18n.t('hive.bees', 3) // '3 bier'
   */
  t(key: string, ...args: unknown[]): string
  /**
   * Translates a finished message or label: one of skep's own, or one that is a key. Any other
   * comes back as it is.
   *
   * @example
   * c.var.i18n.message('Use at least 8 characters.') // 'Bruk minst 8 tegn.'
   */
  message(text: string): string
  /**
   * The translator for another language, or for the closest one that the app has.
   *
   * @example
   * c.var.i18n.in(user.language).t('mail.welcome')
   */
  in(lang: string | null | undefined): Translator
}

/** How other parts have their texts translated, without any of i18n's code in their bundle. */
export interface RequestTranslator extends Translator {
  problem(problem: Problem): Problem
}

/**
 * The request's translator, or undefined if the app has no `i18n`. It is not read from
 * `c.var.i18n`, which an app may have set to something of its own.
 */
export function translatorOf(c: Context): RequestTranslator | undefined {
  return c.get('skepTranslator')
}

/** A message in the request's language. */
export function translateMessage(c: Context, message: string): string {
  return translatorOf(c)?.message(message) ?? message
}
