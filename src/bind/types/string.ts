import type { Place } from '../core/issues.ts'
import { countScale, requiredMessage } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { Type } from './type.ts'

/** The text of an input that is text. */
export function textOf(input: unknown): string | undefined {
  if (input instanceof Field) return input.text
  return typeof input === 'string' ? input : undefined
}

/** Browsers send each line break of a textarea as CRLF, though they count it, and scripts see it, as LF. */
export function textareaText(text: string, { source }: Place): string {
  return source === 'body' ? text : text.replaceAll('\r\n', '\n')
}

function countCodePoints(text: string): number {
  let count = 0
  for (const _ of text) count++
  return count
}

function isEmail(text: string): boolean {
  return (
    text.length <= 254 &&
    /^[^\s\p{Cc}@<>(),;:"[\]\\]+@(?:[\p{L}\p{M}\d-]+\.)+[\p{L}\p{M}\d-]{2,}$/u.test(text)
  )
}

function isWebUrl(text: string): boolean {
  return /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && URL.canParse(text)
}

/** The type that `t.string()` gives. */
export class StringType extends Type<string, string> {
  override min(limit: number, message?: string): this {
    return super.min(limit, message ?? (limit === 1 ? requiredMessage : undefined))
  }

  /** Removes surrounding space before any rule is tried. */
  trim(): this {
    return this.#tidy((text) => text.trim())
  }

  /** Requires a match. Anchor the pattern with `^` and `$` to match the whole text. */
  pattern(pattern: RegExp, message = 'Use the requested format.'): this {
    // `search` ignores the position that a global pattern remembers. JSON Schema has no place for flags.
    const keywords = /[ims]/.test(pattern.flags) ? {} : { pattern: pattern.source }
    return this.rule(
      { test: (text: string) => text.search(pattern) >= 0, code: 'WRONG_FORMAT', message },
      keywords,
    )
  }

  /** Requires an email address with a dotted domain, and trims it. */
  email(message = 'Enter an email address, such as name@example.com.'): this {
    return this.trim().rule({ test: isEmail, code: 'WRONG_FORMAT', message }, { format: 'email' })
  }

  /** Requires an `http` or `https` address, so never a `javascript:` one, and trims it. */
  url(message = 'Enter a web address, such as https://example.com.'): this {
    return this.trim().rule({ test: isWebUrl, code: 'WRONG_FORMAT', message }, { format: 'uri' })
  }

  /** Marks a secret: its control hides it, and a form that is shown again leaves it out. */
  password(): this {
    return this.annotate({ format: 'password' })
  }

  /** Marks text of several lines, whose control is a textarea. The CRLF that a form sends becomes LF. */
  textarea(): this {
    return this.#tidy(textareaText).annotate({ format: 'textarea' })
  }

  #tidy(change: (text: string, place: Place) => string): this {
    const { parse } = this['~definition']
    return this.with({
      parse(input, place) {
        const text = parse(input, place)
        return typeof text === 'string' ? change(text, place) : text
      },
    })
  }
}

/** Text, as it was sent. Empty text is a value; `min(1)` refuses it. Lengths count code points. */
export function string(): StringType {
  return new StringType({
    kind: 'text',
    expected: 'Enter text.',
    keywords: { type: 'string' },
    scale: countScale('character', countCodePoints, 'Length'),
    parse: textOf,
  })
}

/** One of the given strings. */
export function oneOf<const Choice extends string>(
  choices: readonly Choice[],
): Type<Choice, Choice> {
  const message = `Choose one of: ${choices.join(', ')}.`
  return new Type({
    // Blank text and commas mean something else, unless a choice has them.
    kind: choices.some((choice) => !choice.trim() || choice.includes(',')) ? 'text' : 'scalar',
    expected: message,
    keywords: { type: 'string', enum: [...choices] },
    rules: [{ test: (text: Choice) => choices.includes(text), code: 'NOT_A_CHOICE', message }],
    parse: textOf,
  })
}
