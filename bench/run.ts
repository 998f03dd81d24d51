// `npm run bench -- [--check] [suite…]`. Each suite has a process of its own, so that none warms or
// fills another's.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { offline } from '../scripts/run.ts'

const { values, positionals } = parseArgs({
  options: { check: { type: 'boolean' } },
  allowPositionals: true,
})
const folder = join(import.meta.dirname, 'suites')
const suites = readdirSync(folder).map((file) => file.replace('.ts', ''))
const unknown = positionals.find((name) => !suites.includes(name))
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${suites.join(', ')}.`)

console.log(
  `Node ${process.version} on ${cpus().length} × ${cpus()[0]?.model}. Medians, with the lowest and highest round.`,
)
const failed = (positionals.length > 0 ? positionals : suites).filter((name) => {
  const args = ['--expose-gc', join(folder, `${name}.ts`), ...(values.check ? ['--check'] : [])]
  return (
    spawnSync(process.execPath, args, { stdio: 'inherit', env: { ...process.env, ...offline } })
      .status !== 0
  )
})
if (failed.length > 0) {
  console.error(`\nFailed, or missed a target: ${failed.join(', ')}`)
  process.exitCode = 1
}
