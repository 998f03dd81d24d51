// The `skep` command. This file finds the command that is named, parses its flags, and turns an
// error into one line and an exit code. commands/ has a file for each command, project/ finds the
// user's app, and database/ opens its database.
import { createRequire } from 'node:module'
import process from 'node:process'
import { parseArgs } from 'node:util'
import { messageOf, SkepError } from '../src/base/errors.ts'
import { didYouMean } from '../src/base/suggest.ts'
import { type Command, type Flags, type Given, misuse } from './base/command.ts'
import { helpFor, overview } from './base/help.ts'
import { print, tell, withoutSecrets } from './base/terminal.ts'
import { commands } from './commands/index.ts'

/** A flag as it was typed. `inlineValue` is true for `--to=3`, and false for `--to 3`. */
interface TypedFlag {
  readonly name: string
  readonly rawName: string
  readonly value?: string
  readonly inlineValue?: boolean
}

function problemWith(
  { name, rawName, value, inlineValue }: TypedFlag,
  flags: Flags,
): string | undefined {
  const flag = Object.hasOwn(flags, name) ? flags[name] : undefined
  if (!flag) {
    const known = Object.keys(flags).map((other) => `--${other}`)
    return `There is no flag ${rawName}.${didYouMean(rawName, known)}`
  }
  if (!flag.value) return value === undefined ? undefined : `${rawName} takes no value.`
  const tookNextFlag = !inlineValue && value?.startsWith('--')
  return !value || tookNextFlag ? `${rawName} needs a value: ${rawName} ${flag.value}.` : undefined
}

function parse(name: string, { flags, operands = [] }: Command, args: string[]) {
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value, multiple = false }]) => [
      flag,
      { type: value ? 'string' : 'boolean', multiple } as const,
    ]),
  )
  // Node's own errors run to several lines, so it parses loosely and the checks are made here.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true })
  const wrongUse = (problem: string) => misuse(`${problem} See skep ${name} --help.`)
  for (const token of tokens) {
    const problem = token.kind === 'option' && problemWith(token, flags)
    if (problem) throw wrongUse(problem)
  }
  if (positionals.length > operands.length) {
    throw wrongUse(`"${positionals[operands.length]}" was not expected.`)
  }
  if (positionals.length < operands.length) {
    throw wrongUse(`${operands[positionals.length]} is missing.`)
  }
  return { given: values as Given<Flags>, positionals }
}

async function dispatch([name = '--help', ...args]: string[]): Promise<void> {
  if (name === '--version' || name === '-v') {
    return print(createRequire(import.meta.url)('skep/package.json').version)
  }
  if (['--help', '-h', 'help'].includes(name)) {
    return args[0] ? dispatch([args[0], '--help']) : print(overview(commands))
  }
  const command = Object.hasOwn(commands, name) ? commands[name] : undefined
  if (!command) {
    throw misuse(
      `There is no command "${name}".${didYouMean(name, Object.keys(commands))} See skep --help.`,
    )
  }
  if (args.includes('--help') || args.includes('-h')) return print(helpFor(name, command))
  const { given, positionals } = parse(name, command, args)
  await command.run(given, positionals)
}

/** Runs a command line, and gives its exit code: 0, 1 for a failure, or 2 for a wrong use. */
export async function main(args: string[]): Promise<number> {
  try {
    await dispatch(args)
    return 0
  } catch (error) {
    const code = error instanceof SkepError ? error.code : undefined
    const oneLine = messageOf(error).replace(/\s*\n\s*/g, ' ')
    tell(withoutSecrets(code ? `skep: ${oneLine} [${code}]` : `skep: ${oneLine}`))
    if (process.env.SKEP_DEBUG && error instanceof Error) tell(withoutSecrets(`${error.stack}`))
    return code === 'OPTION_INVALID' ? 2 : 1
  }
}
