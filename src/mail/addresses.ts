// An address is never parsed as a header would be, so no text can stand for two recipients.

import { checkFields, oneLine, refuse } from './checks.ts'
import type { MailAddress, Mailbox } from './message.ts'

const maxAddressLength = 254
const maxLocalLength = 64
const maxNameLength = 200

// RFC 5322's dot-atom without % and !, by which some servers pass mail on to another host.
const localPattern = /^[\w#$&'*+/=?^`{|}~-]+(?:\.[\w#$&'*+/=?^`{|}~-]+)*$/
const labelPattern = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/

function isLocalPart(local: string): boolean {
  // Some servers decode an encoded word, =?…?=, even here. It could spell another address.
  return local.length <= maxLocalLength && localPattern.test(local) && !local.includes('=?')
}

/** The domain in lower case and Punycode, or undefined if it is none. */
function asciiDomain(domain: string): string | undefined {
  const url = `http://${domain}`
  if (!/^[\p{L}\p{M}\p{N}.-]+$/u.test(domain) || !URL.canParse(url)) return undefined
  const { hostname } = new URL(url)
  const endsInName = /\.[a-z][^.]*$/.test(hostname)
  const isValid = endsInName && hostname.split('.').every((label) => labelPattern.test(label))
  return isValid ? hostname : undefined
}

function normalized(address: unknown): string | undefined {
  if (typeof address !== 'string' || address.length > maxAddressLength) return undefined
  const at = address.indexOf('@')
  const local = address.slice(0, at)
  if (at < 0 || !isLocalPart(local)) return undefined
  const domain = asciiDomain(address.slice(at + 1))
  if (domain === undefined) return undefined
  const whole = `${local}@${domain}`
  return whole.length <= maxAddressLength ? whole : undefined
}

/**
 * Whether mail can be sent to this text. Use it to refuse an address where a user enters it.
 *
 * @example
 * isMailAddress('ann@example.com') // true
 * isMailAddress('ann@example.com, eve@example.com') // false
 */
export function isMailAddress(text: string): boolean {
  return normalized(text) !== undefined
}

function checkedAddress(field: string, given: unknown): string {
  return (
    normalized(given) ??
    refuse(
      field,
      'must be one bare address, such as "ann@example.com". Write a name as { name, address }, and several recipients as a list.',
    )
  )
}

export function mailboxOf(field: string, given: MailAddress): Mailbox {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    return { name: '', address: checkedAddress(field, given) }
  }
  checkFields(field, given, ['name', 'address'])
  return {
    name: oneLine(`${field}.name`, given.name ?? '', maxNameLength),
    address: checkedAddress(`${field}.address`, given.address),
  }
}

const isList = (given: unknown): given is readonly MailAddress[] => Array.isArray(given)

export function mailboxesOf(
  field: string,
  given: MailAddress | readonly MailAddress[] = [],
): Mailbox[] {
  if (!isList(given)) return [mailboxOf(field, given)]
  return Array.from(given, (item, index) => mailboxOf(`${field}[${index}]`, item))
}

/** As a header has it. The name is always quoted, so that it cannot end early. */
export function formatMailbox({ name, address }: Mailbox): string {
  return name === '' ? address : `"${name.replace(/["\\]/g, '\\$&')}" <${address}>`
}
