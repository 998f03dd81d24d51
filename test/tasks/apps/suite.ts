// Runs the suite with no test runner, for Deno.
import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { taskSuite } from '../suite/index.ts'

const declared = []
taskSuite(
  (name, run) => declared.push({ name, run }),
  () => libsql(createClient({ url: ':memory:' })),
)
for (const { name, run } of declared) {
  await run().catch((cause) => Promise.reject(new Error(name, { cause })))
}
console.log(`${declared.length} passed`)
process.exit(0)
