// What the checks of a message and of options have in common.

import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'
import { OptionChecker } from '../stores/options.ts'

export const checkOption: OptionChecker = /* @__PURE__ */ new OptionChecker({ code: 'MAIL_OPTION' })

/** `fault` completes a sentence that starts with the field. It quotes nothing that a user wrote. */
export function refuse(field: string, fault: string): never {
  throw new SkepError('MAIL_INVALID', `The message's ${field} ${fault}`)
}

/** Refuses a misspelt field, which would otherwise be dropped unseen. */
export function checkFields(field: string, given: unknown, known: readonly string[]): void {
  if (typeof given !== 'object' || given === null) refuse(field, 'must be an object.')
  const unknown = Object.keys(given).find((name) => !known.includes(name))
  if (unknown === undefined) return
  const hint = didYouMean(unknown, known) || ` Use ${known.join(', ')}.`
  refuse(field, `cannot have ${JSON.stringify(unknown.slice(0, 50))}.${hint}`)
}

/** Replaces what no mail can carry: NUL, and half a surrogate pair. */
export function wellFormed(text: string): string {
  return text.replace(/[\0\p{Surrogate}]/gu, '\ufffd')
}

/** Text for a header. Line breaks and other control characters become a space. */
export function oneLine(field: string, text: unknown, maxLength: number): string {
  if (typeof text !== 'string') refuse(field, 'must be text.')
  const line = wellFormed(text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')).trim()
  if (line.length > maxLength) refuse(field, `is over ${maxLength} characters. Shorten it.`)
  return line
}
