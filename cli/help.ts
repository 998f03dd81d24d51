import type { Command } from './command.ts'

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}

export function overview(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]) => [name, summary] as const)
  return `Usage: skep COMMAND [flags]\n\n${columns(rows)}\n\nskep COMMAND --help lists a command's flags.`
}

export function helpFor(name: string, { summary, operands = [], flags }: Command): string {
  const rows = Object.entries(flags).map(
    ([flag, { value, help, multiple }]) =>
      [
        `--${flag}${value ? ` ${value}` : ''}`,
        `${help}${multiple ? ' May be repeated.' : ''}`,
      ] as const,
  )
  return `Usage: skep ${[name, ...operands].join(' ')} [flags]\n\n${summary}\n\n${columns([...rows, ['--help', 'Show this.']])}`
}
