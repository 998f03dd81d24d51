// Go's `fmt.Sprintf`: reading the directives of a format. `format-value.ts` writes each value.
import { formatValue, isInteger, withType } from './format-value.ts'

/** Go's limit on a width or precision. */
const maxWidth = 1e6

/**
 * `%[flags][width][.precision]verb`. A `*` takes its number from the arguments, and `[n]` picks an
 * argument.
 */
const directive = new RegExp(
  '%(?<flags>[-+# 0]*)' +
    String.raw`(?:(?:\[(?<widthIndex>\d+)\])?(?<widthStar>\*)|(?<width>\d+))?` +
    String.raw`(?:(?<point>\.)(?:(?:\[(?<precisionIndex>\d+)\])?(?<precisionStar>\*)|(?<precision>\d*)))?` +
    String.raw`(?:\[(?<index>\d+)\])?(?<verb>.?)`,
  'gsu',
)

type Directive = Record<string, string | undefined>

/** The arguments of one call, which directives take in turn unless they name one. */
class Arguments {
  /** Whether the current directive named an argument that is not there. */
  badIndex = false
  readonly #values: unknown[]
  #next = 0
  #reordered = false

  constructor(values: unknown[]) {
    this.#values = values
  }

  get exhausted(): boolean {
    return this.#next >= this.#values.length
  }

  /** Those that no directive took. Go does not report them once any was named. */
  get unused(): unknown[] {
    return this.#reordered ? [] : this.#values.slice(this.#next)
  }

  /** Moves to the argument that `[n]` names, counted from 1. */
  seek(index: string | undefined): void {
    if (index === undefined) return
    this.#reordered = true
    const position = Number(index) - 1
    if (position >= 0 && position < this.#values.length) {
      this.#next = position
    } else {
      this.badIndex = true
    }
  }

  take(): unknown {
    const value = this.#values[this.#next]
    if (!this.exhausted) this.#next++
    return value
  }
}

function sizeFrom(value: unknown): number | undefined {
  return isInteger(value) && Math.abs(Number(value)) <= maxWidth ? Number(value) : undefined
}

function writeDirective(parts: Directive, args: Arguments): string {
  let errors = ''
  args.badIndex = false

  args.seek(parts.widthIndex)
  const givenWidth = sizeFrom(parts.widthStar ? args.take() : Number(parts.width ?? 0))
  if (givenWidth === undefined) errors += '%!(BADWIDTH)'
  const width = givenWidth ?? 0

  let precision: number | undefined
  if (parts.point) {
    args.seek(parts.precisionIndex)
    const given = sizeFrom(parts.precisionStar ? args.take() : Number(parts.precision))
    if (given !== undefined && given >= 0) {
      precision = given
    } else {
      errors += '%!(BADPREC)'
    }
  }

  args.seek(parts.index)
  const { verb } = parts
  if (!verb) return `${errors}%!(NOVERB)`
  if (verb === '%') return `${errors}%`
  if (args.badIndex) return `${errors}%!${verb}(BADINDEX)`
  if (args.exhausted) return `${errors}%!${verb}(MISSING)`

  let { flags = '' } = parts
  // With %v, a plus asks for field names and not for a sign.
  if (verb === 'v') flags = flags.replaceAll('+', '')
  // A negative width pads on the right.
  if (width < 0) flags += '-'
  return errors + formatValue(args.take(), { flags, width: Math.abs(width), precision, verb })
}

function writeFormat(format: string, args: Arguments): string {
  return format.replace(directive, (...match) => writeDirective(match.at(-1), args))
}

/** Like {@link sprintf}, but a value that the format does not use is no mistake. */
export function sprintfIgnoringUnused(format: string, values: unknown[]): string {
  return writeFormat(format, new Arguments(values))
}

/** One use of an argument by a format. */
export interface VerbUse {
  /** Which argument, counted from 1. */
  position: number
  verb: string
  flags: string
}

/** The arguments that a format takes. A `*` counts as a `%d`. */
export function verbsIn(format: string): VerbUse[] {
  const uses: VerbUse[] = []
  let position = 0
  for (const { groups = {} } of format.matchAll(directive)) {
    const { flags = '', verb = '' } = groups
    const take = (index: string | undefined, taken: string): void => {
      position = index === undefined ? position + 1 : Number(index)
      uses.push({ position, verb: taken, flags })
    }
    if (groups.widthStar) take(groups.widthIndex, 'd')
    if (groups.precisionStar) take(groups.precisionIndex, 'd')
    if (verb !== '%') take(groups.index, verb)
  }
  return uses
}

/** As in Go, a mistake is written into the result, such as `%!d(string=a)`, and is not thrown. */
export function sprintf(format: string, values: unknown[]): string {
  const args = new Arguments(values)
  const text = writeFormat(format, args)
  const { unused } = args
  if (unused.length === 0) return text
  return `${text}%!(EXTRA ${unused.map((value) => withType(value)).join(', ')})`
}
