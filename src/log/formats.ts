import type { Level } from './levels.ts'
import type { Fields, LogRecord } from './record.ts'

// Control characters, and the separators and direction marks that some log readers obey.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it finds
const unprintable = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g

// ANSI colour codes.
const grey = 90
const colors: Record<Level, number> = {
  trace: grey,
  debug: 36,
  info: 32,
  warn: 33,
  error: 31,
  critical: 35,
}

function escapeCharacter(character: string): string {
  if (character === '\n') return '\\n'
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
}

function printable(text: string): string {
  return text.replace(unprintable, escapeCharacter)
}

export function jsonLine(record: LogRecord): string {
  return printable(JSON.stringify(record))
}

type CopiedError = { name: string; message: string; stack: string; [field: string]: unknown }

function isError(value: unknown): value is CopiedError {
  return (
    typeof value === 'object' &&
    value !== null &&
    'stack' in value &&
    typeof value.stack === 'string'
  )
}

type Paint = (code: number, text: string) => string

/** Fields as `key=value` for the current line, and the errors among them as lines to follow it. */
function fieldsText(fields: Fields, paint: Paint): [pairs: string, errors: string] {
  let pairs = ''
  let errors = ''
  for (const [key, value] of Object.entries(fields)) {
    const items = Array.isArray(value) && value.length > 0 ? value : [value]
    if (items.every(isError)) {
      for (const error of items) errors += errorLines(key, error, paint)
    } else if (value !== undefined) {
      const needsNoQuotes = typeof value === 'string' && /^[^\s"=]+$/.test(value)
      const text = needsNoQuotes ? value : JSON.stringify(value)
      const label = paint(grey, `${printable(key)}=`)
      pairs += ` ${label}${printable(text)}`
    }
  }
  return [pairs, errors]
}

/** An error and its causes, every line indented so that none can pass for a record. */
function errorLines(
  label: string,
  { name, message, stack, ...fields }: CopiedError,
  paint: Paint,
): string {
  const [pairs, causes] = fieldsText(fields, paint)
  const frames = stack.split('\n').filter((line) => /^\s+at /.test(line))
  const lines = [printable(`${label}: ${name}: ${message}`) + pairs, ...frames.map(printable)]
  return lines.map((line) => `\n    ${line}`).join('') + causes
}

export function textLine({ time, level, message, ...fields }: LogRecord, color: boolean): string {
  const paint: Paint = (code, text) => (color ? `\x1b[${code}m${text}\x1b[0m` : text)
  const tag = paint(colors[level], `[${level.charAt(0).toUpperCase()}]`)
  const [pairs, errors] = fieldsText(fields, paint)
  return `${paint(grey, time)} ${tag} ${printable(message)}${pairs}${errors}`
}
