import { messageOf, SkepError } from '../../base/errors.ts'

/** A template file's name and text. */
export interface Source {
  readonly name: string
  readonly text: string
}

/** A place in a template file. */
export interface Place {
  readonly source: Source
  readonly at: number
}

/** A fault in a template. Its message gives the place and shows the line. */
export class TemplateError extends SkepError {
  override name = 'TemplateError'
  /** The name of the file that holds the fault. */
  readonly template: string
  /** Counted from 1. */
  readonly line: number
  /** Counted from 1. */
  readonly column: number

  constructor(code: string, problem: string, { source, at }: Place, options?: { cause?: unknown }) {
    const lines = source.text.slice(0, at).split('\n')
    const before = lines.at(-1) ?? ''
    const shown = before.slice(-80)
    const excerpt = shown + source.text.slice(at, at + 80).split(/[\r\n]/)[0]
    const pointer = `${shown.replace(/[^\t]/g, ' ')}^`
    super(
      code,
      `${source.name}:${lines.length}:${before.length + 1}: ${problem.slice(0, 500)}\n  ${excerpt}\n  ${pointer}`,
      options,
    )
    this.template = source.name
    this.line = lines.length
    this.column = before.length + 1
  }
}

/** Raises a fault whose place is added by {@link locate} further up. */
export function refuse(problem: string): never {
  throw new Error(problem)
}

/** Whatever was thrown, as an error at `place`, unless it has a place already. */
export function locate(cause: unknown, place: Place, code = 'TEMPLATE_RENDER'): TemplateError {
  if (cause instanceof TemplateError) return cause
  if (cause instanceof RangeError && cause.message.includes('call stack')) {
    return new TemplateError(
      'TEMPLATE_RECURSION',
      'A template or a value contains itself without end.',
      place,
      {
        cause,
      },
    )
  }
  return new TemplateError(code, messageOf(cause), place, { cause })
}

export function syntaxError(problem: string, place: Place): never {
  throw new TemplateError('TEMPLATE_SYNTAX', problem, place)
}
