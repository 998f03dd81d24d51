// The store that Redis and Upstash share. A counter is a hash of `used` and `expiresAt`, which
// Redis removes when it expires.

import type { CounterStore } from '../../src/limit/store.ts'
import { deleteKeys, type RunScript } from '../stores/scripts.ts'

/**
 * ARGV: the amount, the most, the time now, and a new counter's expiry and lifetime. Gives what
 * happened, the count and the expiry, with spaces between.
 */
const add = `local counter = redis.call('HMGET', KEYS[1], 'used', 'expiresAt')
local used, expiresAt = counter[1], counter[2]
if not expiresAt or tonumber(expiresAt) <= tonumber(ARGV[3]) then
  redis.call('HSET', KEYS[1], 'used', ARGV[1], 'expiresAt', ARGV[4])
  redis.call('PEXPIRE', KEYS[1], ARGV[5])
  return '=added ' .. ARGV[1] .. ' ' .. ARGV[4]
end
if tonumber(used) + tonumber(ARGV[1]) > tonumber(ARGV[2]) then
  return '=refused ' .. used .. ' ' .. expiresAt
end
return '=added ' .. redis.call('HINCRBY', KEYS[1], 'used', ARGV[1]) .. ' ' .. expiresAt`

export function scriptedCounters(name: string, run: RunScript, prefix = 'limit:'): CounterStore {
  return {
    name,
    guarantees: { atomic: true, shared: true },
    async add(key, { amount, max, now, expiresAt }) {
      const reply = await run(add, [prefix + key], [amount, max, now, expiresAt, expiresAt - now])
      const [outcome, used, expiry] = reply.split(' ')
      return { added: outcome === 'added', used: Number(used), expiresAt: Number(expiry) }
    },
    async delete(key) {
      await run(deleteKeys, [prefix + key])
    },
  }
}
