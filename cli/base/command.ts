// What a command is. To add one, write a file in commands/ and list it in commands/index.ts.
import { SkepError } from '../../src/base/errors.ts'

export interface Flag {
  readonly help: string
  /** What its value is called in the help. A flag without one is a switch. */
  readonly value?: string
  readonly multiple?: true
}

export type Flags = Readonly<Record<string, Flag>>

/**
 * A flag's value: a list if it may be repeated, text if it takes a value, and true for a switch.
 */
type ValueOf<F extends Flag> = F extends { multiple: true }
  ? string[]
  : F extends { value: string }
    ? string
    : boolean

/** The flags that were given. */
export type Given<All extends Flags> = { readonly [Name in keyof All]?: ValueOf<All[Name]> }

export interface Command<All extends Flags = Flags> {
  readonly summary: string
  /** The names of the arguments that it needs, such as `DIR`. */
  readonly operands?: readonly string[]
  readonly flags: All
  /** It fails by throwing, with a message that names the remedy. */
  run(given: Given<All>, operands: readonly string[]): Promise<void>
}

/** Types a command's `run` by its flags. */
export const command = <const All extends Flags>(definition: Command<All>): Command<All> =>
  definition

/** A wrong use of the command line, which exits with 2. */
export const misuse = (message: string): SkepError => new SkepError('OPTION_INVALID', message)

/** Refuses flags that cannot go together. */
export function atMostOne<Values extends object>(
  given: Values,
  ...names: (keyof Values & string)[]
): void {
  const [first, second] = names.filter((name) => given[name] !== undefined)
  if (second) throw misuse(`--${first} and --${second} cannot go together. Leave one out.`)
}
