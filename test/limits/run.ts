// Runs the cases whose names match a pattern, and prints each one's outcome, CPU time and memory.
// With no pattern it runs all of them, which takes some minutes.
//
//   node --max-old-space-size=96 test/limits/run.ts [--match PATTERN] [--sample COUNT] [--skip
// COUNT]
import { parseArgs } from 'node:util'
import { GCProfiler, getHeapStatistics } from 'node:v8'
import { bodyCases } from './bodies.ts'
import { exportCases } from './export.ts'
import { fileCases } from './files.ts'
import { MiB } from './inputs.ts'

const text = { type: 'string' } as const
const { values } = parseArgs({ options: { match: text, sample: text, skip: text } })
const pattern = new RegExp(values.match ?? '')
const matching = [...bodyCases, ...fileCases, ...exportCases].filter(({ name }) =>
  pattern.test(name),
)
// A fixed step through the list gives the same sample every time, with some of each format.
const step = matching.length / Number(values.sample ?? matching.length)
const chosen = matching.filter((_, index) => index % step < 1)

for (const { name, run } of chosen.slice(Number(values.skip ?? 0))) {
  // The name goes out first, so that it is there if the case kills the process.
  process.stdout.write(`${name}\t`)
  const profiler = new GCProfiler()
  profiler.start()
  const start = process.cpuUsage()
  const outcome = await run()
  const { user, system } = process.cpuUsage(start)
  // The heap is fullest just before a collection. That includes garbage, so less would do.
  const sizes = profiler
    .stop()
    .statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize)
  const peak = Math.max(getHeapStatistics().used_heap_size, ...sizes)
  console.log(`${outcome}\t${Math.round((user + system) / 1000)} ms\t${Math.round(peak / MiB)} MiB`)
}
