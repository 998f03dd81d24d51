// Runs the mail task's suite on Deno, and prints the name of each case that passes.
import { createClient } from '@libsql/client'
import { libsql } from 'skep/orm/libsql'
import { caseRunner } from '../../tasks/suite/world.ts'
import { cases } from '../task/suite.ts'

const runCase = caseRunner(() => libsql(createClient({ url: ':memory:' })))
for (const [name, run] of Object.entries(cases)) {
  await runCase(run)
  console.log(name)
}
process.exit(0)
