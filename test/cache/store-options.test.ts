import { memoryCache } from 'skep/cache'
import { kvCache } from 'skep/cache/kv'
import { redisCache } from 'skep/cache/redis'
import { sqlCache } from 'skep/cache/sql'
import { upstashCache } from 'skep/cache/upstash'
import { expect, test } from 'vitest'

test.each([kvCache, redisCache, sqlCache, upstashCache, (_, options) => memoryCache(options)])(
  'a store refuses a misspelt option: %o',
  (make) => {
    expect(() => make({}, { prefx: 'a:' })).toThrow(
      expect.objectContaining({ code: 'CACHE_OPTION', message: expect.stringContaining('prefx') }),
    )
  },
)
