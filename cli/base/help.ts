import type { Command, Flag } from './command.ts'

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}

export function overview(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]) => [name, summary] as const)
  return `Usage: skep COMMAND [flags]\n\n${columns(rows)}\n\nskep COMMAND --help lists a command's flags.`
}

function flagRow([name, { value, help, multiple }]: [string, Flag]): [string, string] {
  return [value ? `--${name} ${value}` : `--${name}`, multiple ? `${help} May be repeated.` : help]
}

export function helpFor(name: string, { summary, operands = [], flags }: Command): string {
  const usage = `Usage: skep ${[name, ...operands].join(' ')} [flags]`
  const rows = Object.entries(flags).map(flagRow)
  return [usage, summary, columns([...rows, ['--help', 'Show this.']])].join('\n\n')
}
