import type { Place } from '../core/issues.ts'
import { textareaText } from '../values/controls.ts'
import { countOf, requiredMessage } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { Type } from './type.ts'

/** The text of an input that is text. */
export function textOf(input: unknown): string | undefined {
  if (input instanceof Field) return input.text
  return typeof input === 'string' ? input : undefined
}

function countCodePoints(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length
  let count = 0
  for (const _ of text) count++
  return count
}

const maxEmailLength = 254
const email = /^[^\s\p{Cc}@<>(),;:"[\]\\]+@(?:[\p{L}\p{M}\d-]+\.)+[\p{L}\p{M}\d-]{2,}$/u

function isEmail(text: string): boolean {
  return text.length <= maxEmailLength && email.test(text)
}

/** A host name can have 253 letters. Converting a long one to Punycode takes quadratic time. */
const maxAuthorityLength = 2048

function isWebUrl(text: string): boolean {
  const authority = /^https?:\/\/[/\\]*([^/\\?#]*)/i.exec(text)?.[1]
  if (authority === undefined || authority.length > maxAuthorityLength) return false
  // Only the part up to the path can make a URL invalid.
  return !/[\s\p{Cc}]/u.test(text) && URL.canParse(`http://${authority}`)
}

function matches(text: string, pattern: RegExp): boolean {
  try {
    // Unlike `test`, `search` ignores the position that a global pattern remembers.
    return text.search(pattern) >= 0
  } catch {
    // A repeated group can overflow the engine's stack on megabytes of text.
    return false
  }
}

/** The type that `t.string()` gives. */
export class StringType extends Type<string, string> {
  override min(limit: number, message?: string): this {
    return super.min(limit, message ?? (limit === 1 ? requiredMessage : undefined))
  }

  /**
   * Removes surrounding space before any rule is tried.
   *
   * @example
   * t.string().trim().min(1) // '  ' is refused, and ' Ada ' gives 'Ada'
   */
  trim(): this {
    return this.#transform((text) => text.trim())
  }

  /**
   * Requires a match. Anchor the pattern with `^` and `$` to match the whole text.
   *
   * @example
   * t.string().pattern(/^[a-z-]+$/, 'Use small letters and hyphens.')
   */
  pattern(pattern: RegExp, message = 'Use the requested format.'): this {
    // JSON Schema cannot give a pattern flags, so one that needs them is left out of it.
    const keywords = /[ims]/.test(pattern.flags) ? {} : { pattern: pattern.source }
    const test = (text: string) => matches(text, pattern)
    return this.rule({ test, code: 'WRONG_FORMAT', message }, keywords)
  }

  /**
   * Requires an email address with a dotted domain, and trims it.
   *
   * @example
   * t.string().email() // ' ada@example.com ' gives 'ada@example.com'
   */
  email(message = 'Enter an email address, such as name@example.com.'): this {
    return this.trim().rule({ test: isEmail, code: 'WRONG_FORMAT', message }, { format: 'email' })
  }

  /**
   * Requires an `http` or `https` address, so never a `javascript:` one, and trims it.
   *
   * @example
   * t.string().url().optional()
   */
  url(message = 'Enter a web address, such as https://example.com.'): this {
    return this.trim().rule({ test: isWebUrl, code: 'WRONG_FORMAT', message }, { format: 'uri' })
  }

  /**
   * Marks a secret: its control hides it, and a form that is shown again leaves it out.
   *
   * @example
   * t.string().password().min(12)
   */
  password(): this {
    return this.annotate({ format: 'password' })
  }

  /**
   * Marks text of several lines, whose control is a textarea. The CRLF that a form sends becomes
   * LF.
   *
   * @example
   * t.string().textarea().max(5000)
   */
  textarea(): this {
    return this.#transform(textareaText).annotate({ format: 'textarea' })
  }

  #transform(change: (text: string, place: Place) => string): this {
    const { parse } = this['~definition']
    return this.with({
      parse(input, place) {
        const text = parse(input, place)
        return typeof text === 'string' ? change(text, place) : text
      },
    })
  }
}

/**
 * Text, as it was sent. Empty text is a value; `min(1)` refuses it. Lengths count code points.
 *
 * @example
 * t.object({ title: t.string().trim().min(1).max(80) })
 */
export function string(): StringType {
  return new StringType({
    kind: 'text',
    expected: 'Enter text.',
    keywords: { type: 'string' },
    measure: countOf('character', countCodePoints, { min: 'minLength', max: 'maxLength' }),
    parse: textOf,
  })
}

/**
 * One of the given strings.
 *
 * @example
 * t.enum(['draft', 'live']).default('draft')
 */
export function oneOf<const Choice extends string>(
  choices: readonly Choice[],
): Type<Choice, Choice> {
  const message = `Choose one of: ${choices.join(', ')}.`
  // For a scalar, blank text is missing and %2C splits a list, which would lose such choices.
  const needsExactText = choices.some((choice) => !choice.trim() || choice.includes(','))
  return new Type({
    kind: needsExactText ? 'text' : 'scalar',
    expected: message,
    keywords: { type: 'string', enum: [...choices] },
    rules: [{ test: (text: Choice) => choices.includes(text), code: 'NOT_A_CHOICE', message }],
    parse: textOf,
  })
}
