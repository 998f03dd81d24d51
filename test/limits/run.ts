// Runs cases in this process, and prints each one's outcome, CPU time and memory.
// Usage: node --max-old-space-size=96 test/limits/run.ts [PATTERN] [ONE_IN] [SKIP]
import { bodyCases } from './bodies.ts'
import { fileCases } from './files.ts'

const [pattern = '', oneIn = '1', skip = '0'] = process.argv.slice(2)
const chosen = [...bodyCases, ...fileCases]
  .filter(({ name }) => new RegExp(pattern).test(name))
  .filter((_, index) => index % Number(oneIn) === 0)
  .slice(Number(skip))

for (const { name, run } of chosen) {
  // The name goes out first, so that it is there if the case kills the process.
  process.stdout.write(`${name}\t`)
  const start = process.cpuUsage()
  const outcome = await run()
  const { user, system } = process.cpuUsage(start)
  const peak = Math.round(process.resourceUsage().maxRSS / 1024)
  console.log(`${outcome}\t${Math.round((user + system) / 1000)} ms\tprocess peak ${peak} MiB`)
}
