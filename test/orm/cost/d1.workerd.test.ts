import { env } from 'cloudflare:workers'
import { d1 } from 'skep/orm/d1'
import { countQueries } from 'skep/testing'
import { costs } from './suite.ts'

costs(() => {
  const driver = countQueries(d1(env.DB))
  return { driver, measure: async (work) => (await driver.count(work)).rowsRead }
})
