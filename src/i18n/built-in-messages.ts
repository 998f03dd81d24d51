// Finds the key and the arguments of a sentence that another part of skep wrote.
import { builtInSection, builtInTexts } from './built-in-texts.ts'
import { type TextTable, tableOf } from './texts.ts'

export interface BuiltInMessage {
  key: string
  args: (string | number)[]
}

/** A message may quote a request, and matching two `%s` takes quadratic time. */
const maxMessageLength = 10_000

export function builtInTable(): TextTable {
  return tableOf({ [builtInSection]: builtInTexts() }, 'en')
}

export function isBuiltInKey(key: string): boolean {
  return key.startsWith(`${builtInSection}.`)
}

/** Their `%s` is a number or a time. An app's own "Enter your name or more." is none of them. */
const boundKeys = ['skep.min_number', 'skep.max_number', 'skep.min_time', 'skep.max_time']

function patternOf(key: string, format: string): RegExp {
  const text = boundKeys.includes(key) ? String.raw`([-+]?\d\S*)` : '(.*)'
  const literal = format.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
  return new RegExp(`^${literal.replaceAll('%d', '(\\d+)').replaceAll('%s', text)}$`, 's')
}

export function messageRecognizer(): (text: string) => BuiltInMessage | undefined {
  const formats = [...builtInTable()].flatMap(([key, forms]) =>
    Array.from(forms.values(), (format) => ({
      key,
      pattern: patternOf(key, format),
      verbs: format.match(/%[ds]/g),
    })),
  )
  return (text) => {
    if (text.length > maxMessageLength) return undefined
    for (const { key, pattern, verbs } of formats) {
      const found = pattern.exec(text)?.slice(1)
      if (!found) continue
      return { key, args: found.map((arg, index) => (verbs?.[index] === '%d' ? Number(arg) : arg)) }
    }
    return undefined
  }
}
