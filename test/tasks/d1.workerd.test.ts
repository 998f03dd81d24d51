import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { countQueries } from 'skep/testing'
import { test } from 'vitest'
import { checkRowsRead } from './cost.ts'
import { taskSuite } from './suite/index.ts'

taskSuite(test, () => d1(env.DB))

test('an idle poll and a claim read few rows, however many wait', () => {
  const driver = countQueries(d1(env.DB))
  const measure = async (work) => (await driver.count(work)).rowsRead
  return checkRowsRead({ driver, measure })
})
