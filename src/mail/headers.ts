// Headers are allowed by name. Many others would add a recipient or change how the body is read.

import { refuse } from './checks.ts'

const maxHeaders = 20
/** With the longest name, a line stays under the 998 characters that SMTP allows. */
const maxValueLength = 900

const allowedNames = [
  'Auto-Submitted',
  'Content-Language',
  'Importance',
  'In-Reply-To',
  'Precedence',
  'References',
]

function isAllowed(name: string): boolean {
  if (/^(?:x|list)-[a-z\d-]{1,70}$/i.test(name)) return true
  return allowedNames.some((allowed) => allowed.toLowerCase() === name.toLowerCase())
}

function checkHeader(name: string, value: unknown): void {
  if (!isAllowed(name)) {
    const remedy = `Use a name that starts with X- or List-, or ${allowedNames.join(', ')}.`
    refuse('headers', `cannot have ${JSON.stringify(name.slice(0, 50))}. ${remedy}`)
  }
  const isLine = typeof value === 'string' && /^[!-~][ -~]*$/.test(value)
  if (!isLine || value.length > maxValueLength) {
    refuse(`header ${name}`, `must be one line of 1 to ${maxValueLength} ASCII characters.`)
  }
}

export function headersOf(given: Readonly<Record<string, string>> = {}): Record<string, string> {
  const isPlain = Object.prototype.toString.call(given) === '[object Object]'
  if (!isPlain) refuse('headers', 'must be a plain object of names and values.')
  const entries = Object.entries(given)
  if (entries.length > maxHeaders) refuse('headers', `are more than ${maxHeaders}.`)
  for (const [name, value] of entries) checkHeader(name, value)
  const names = new Set(entries.map(([name]) => name.toLowerCase()))
  if (names.size < entries.length) refuse('headers', 'have one name twice, in different case.')
  return Object.fromEntries(entries)
}
