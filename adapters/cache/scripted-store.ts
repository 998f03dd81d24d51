// The store that Redis and Upstash share. Redis removes a record when it expires.

import type { CacheRecord, CacheStore } from '../../src/cache/store.ts'
import { deleteKeys, type RunScript } from '../stores/scripts.ts'
import { lineOf, recordInLine } from './record-line.ts'

/** Gives a line for each key, which is empty if the key is missing. */
const read = `local lines = {}
for index, key in ipairs(KEYS) do lines[index] = redis.call('GET', key) or '' end
return '=' .. table.concat(lines, '\\n')`

/** ARGV: the record and its lifetime. */
const write = `redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return '=written'`

/**
 * More ARGV: the revision to replace, or '' for none. A client may send a command again when its
 * reply is lost, so finding the record itself there counts as having written it.
 */
const replace = `local line = redis.call('GET', KEYS[1]) or ''
if line == ARGV[1] then return '=written' end
if (string.match(line, '^([0-9a-f]+) %d+ ') or '') ~= ARGV[3] then return '=' end
${write}`

function writeArguments(record: CacheRecord): [line: string, lifetimeMs: number] {
  return [lineOf(record), Math.max(1, record.expiresAt - Date.now())]
}

export function scriptedCache(name: string, run: RunScript, prefix = 'cache:'): CacheStore {
  const prefixed = (keys: readonly string[]): string[] => keys.map((key) => prefix + key)
  return {
    name,
    guarantees: { atomic: true, shared: true },
    async read(keys) {
      const lines = (await run(read, prefixed(keys))).split('\n')
      if (lines.length !== keys.length) throw new Error('a key holds text that is not a record')
      return lines.map(recordInLine)
    },
    async write(key, record) {
      await run(write, [prefix + key], writeArguments(record))
    },
    async replace(key, revision, record) {
      const args = [...writeArguments(record), revision ?? '']
      return (await run(replace, [prefix + key], args)) === 'written'
    },
    async delete(keys) {
      await run(deleteKeys, prefixed(keys))
    },
  }
}
