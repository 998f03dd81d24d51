import type { Level } from './levels.ts'
import type { LogRecord } from './record.ts'

// Control characters, and the separators and direction marks that some log readers obey.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it finds
const unprintable = /[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g

const colours: Record<Level, number> = { trace: 90, debug: 36, info: 32, warn: 33, error: 31, critical: 35 }

function printable(text: string): string {
  return text.replace(unprintable, (letter) =>
    letter === '\n' ? '\\n' : `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

export function jsonLine(record: LogRecord): string {
  return printable(JSON.stringify(record))
}

function isError(value: unknown): value is { name: string; message: string; stack: string; cause?: unknown } {
  return typeof value === 'object' && value !== null && 'stack' in value && typeof value.stack === 'string'
}

/** An error and its causes, every line indented so that none can pass for a record. */
function errorLines(label: string, error: unknown): string {
  if (!isError(error)) return error === undefined ? '' : `\n    ${label}: ${printable(JSON.stringify(error))}`
  const frames = error.stack.split('\n').filter((line) => /^\s+at /.test(line))
  const lines = [`${label}: ${error.name}: ${error.message}`, ...frames]
  return lines.map((line) => `\n    ${printable(line)}`).join('') + errorLines('cause', error.cause)
}

export function textLine({ time, level, message, ...fields }: LogRecord, colour: boolean): string {
  const paint = (code: number, text: string): string => (colour ? `\x1b[${code}m${text}\x1b[0m` : text)
  let line = `${paint(90, time)} ${paint(colours[level], `[${level.charAt(0).toUpperCase()}]`)} ${printable(message)}`
  let errors = ''
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined) continue
    if (isError(value)) {
      errors += errorLines(key, value)
      continue
    }
    const text = typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)
    line += ` ${paint(90, `${printable(key)}=`)}${printable(text)}`
  }
  return line + errors
}
