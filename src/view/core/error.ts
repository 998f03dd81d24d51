import { messageOf, SkepError } from '../../base/errors.ts'

/** A template file's name and text. */
export interface Source {
  readonly name: string
  readonly text: string
}

/** A place in a template file. */
export interface Place {
  readonly source: Source
  /** The offset in the file's text. */
  readonly at: number
}

/** An error in a template. Its message gives the place and shows the line. */
export class TemplateError extends SkepError {
  override name = 'TemplateError'
  /** The name of the file that holds the error. */
  readonly template: string
  /** Counted from 1. */
  readonly line: number
  /** Counted from 1. */
  readonly column: number

  constructor(code: string, problem: string, { source, at }: Place, options?: { cause?: unknown }) {
    const before = source.text.slice(0, at)
    const line = before.split('\n').length
    const lineStart = before.lastIndexOf('\n') + 1
    const column = at - lineStart + 1
    const heading = `${source.name}:${line}:${column}: ${problem.slice(0, maxProblemLength)}`
    super(code, `${heading}\n${excerpt(source.text, lineStart, at)}`, options)
    this.template = source.name
    this.line = line
    this.column = column
  }
}

const maxProblemLength = 500
const excerptReach = 80

/** The line around a place, and below it a `^` that points at the place. */
function excerpt(text: string, lineStart: number, at: number): string {
  const before = text.slice(Math.max(lineStart, at - excerptReach), at)
  const [after] = text.slice(at, at + excerptReach).split(/[\r\n]/)
  return `  ${before}${after}\n  ${before.replace(/[^\t]/g, ' ')}^`
}

/** Raises an error whose place is added by {@link locate} further up. */
export function refuse(problem: string): never {
  throw new Error(problem)
}

/** Whatever was thrown, as an error at `place`, unless it has a place already. */
export function locate(cause: unknown, place: Place, code = 'TEMPLATE_RENDER'): TemplateError {
  if (cause instanceof TemplateError) return cause
  if (cause instanceof RangeError && cause.message.includes('call stack')) {
    const problem = 'A template or a value contains itself without end.'
    return new TemplateError('TEMPLATE_RECURSION', problem, place, { cause })
  }
  return new TemplateError(code, messageOf(cause), place, { cause })
}

export function syntaxError(problem: string, place: Place): never {
  throw new TemplateError('TEMPLATE_SYNTAX', problem, place)
}
