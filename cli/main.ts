import { createRequire } from 'node:module'
import process from 'node:process'
import { parseArgs } from 'node:util'
import { messageOf, SkepError } from '../src/base/errors.ts'
import { didYouMean } from '../src/base/suggest.ts'
import { type Command, type Flags, type Given, misuse } from './command.ts'
import { commands } from './commands/index.ts'
import { helpFor, overview } from './help.ts'
import { print, tell, withoutSecrets } from './terminal.ts'

function parse(name: string, { flags, operands = [] }: Command, args: string[]) {
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value, multiple = false }]) => [
      flag,
      { type: value ? 'string' : 'boolean', multiple } as const,
    ]),
  )
  // Node's own complaints run to several lines, so the tokens are judged here.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true })
  const fault = (text: string) => misuse(`${text} See skep ${name} --help.`)
  for (const token of tokens) {
    if (token.kind !== 'option') continue
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined
    const known = Object.keys(flags).map((other) => `--${other}`)
    if (!flag) throw fault(`There is no flag ${token.rawName}.${didYouMean(token.rawName, known)}`)
    if (!flag.value && token.value !== undefined) throw fault(`${token.rawName} takes no value.`)
    if (flag.value && (!token.value || (!token.inlineValue && token.value.startsWith('--')))) {
      throw fault(`${token.rawName} needs a value: ${token.rawName} ${flag.value}.`)
    }
  }
  if (positionals.length > operands.length) {
    throw fault(`"${positionals[operands.length]}" was not expected.`)
  }
  if (positionals.length < operands.length) {
    throw fault(`${operands[positionals.length]} is missing.`)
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
    tell(
      withoutSecrets(
        `skep: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}${code ? ` [${code}]` : ''}`,
      ),
    )
    if (process.env.SKEP_DEBUG && error instanceof Error) tell(withoutSecrets(`${error.stack}`))
    return code === 'OPTION_INVALID' ? 2 : 1
  }
}
