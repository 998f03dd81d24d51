import { memoryCounters } from 'skep/limit'
import { durableCounters } from 'skep/limit/durable'
import { redisCounters } from 'skep/limit/redis'
import { sqlCounters } from 'skep/limit/sql'
import { upstashCounters } from 'skep/limit/upstash'
import { expect, test } from 'vitest'

test.each([
  durableCounters,
  redisCounters,
  sqlCounters,
  upstashCounters,
  (_, options) => memoryCounters(options),
])('a store refuses a misspelt option: %o', (make) => {
  expect(() => make({}, { prefx: 'a:' })).toThrow(
    expect.objectContaining({ code: 'LIMIT_OPTION', message: expect.stringContaining('prefx') }),
  )
})
