import { randomBytes, toHex } from '../../src/base/bytes.ts'
import { parseRecord, serializeRecord, summarize } from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
import { pageFromBatches } from './batch-paging.ts'

// The store that Redis and Upstash share. A session is its record under PREFIX + handle, and a user's handles are a
// sorted set by expiry. Every call is one script, whose reply starts with "=": Upstash's client parses any reply that
// looks like JSON, and turns an aborted call into null, which must not pass for a missing session.

/** Runs a Lua script. */
export type Evaluate = (script: string, keys: string[], args: string[]) => Promise<unknown>

/** What the Redis and Upstash stores take. */
export interface RedisStoreOptions {
  /** The start of every key. The default is `session:`. */
  prefix?: string
}

// KEYS: the session, and its user's set if it has a user. ARGV: the handle and the time, then the script's own.
const write = `
local function write(text, expiresAt)
  local function ttl(time) return string.format('%d', math.max(1, time - ARGV[2])) end
  redis.call('SET', KEYS[1], text, 'PX', ttl(expiresAt))
  if not KEYS[2] then return end
  redis.call('ZADD', KEYS[2], string.format('%d', expiresAt), ARGV[1])
  local last = redis.call('ZRANGE', KEYS[2], -1, -1, 'WITHSCORES')[2]
  redis.call('ZREMRANGEBYSCORE', KEYS[2], '-inf', ARGV[2])
  redis.call('PEXPIRE', KEYS[2], ttl(tonumber(last)))
end`

const scripts = {
  read: `return '=' .. (redis.call('GET', KEYS[1]) or '')`,
  create: `${write} write(ARGV[3], tonumber(ARGV[4])) return '='`,
  // If another request changed the user meanwhile, KEYS[2] is the wrong set, so the expiry is left as it is indexed.
  // Clients send a command again when its reply is lost, so a record keeps the ids of its last 16 saves.
  patch: `${write}
local text = redis.call('GET', KEYS[1])
if not text then return '=' end
local record, patch = cjson.decode(text), cjson.decode(ARGV[3])
if record.expiresAt <= tonumber(ARGV[2]) then return '=' end
if string.find(record.saves or '', ARGV[5], 1, true) then return '=applied' end
record.saves = string.sub(ARGV[5] .. (record.saves or ''), 1, 16 * #ARGV[5])
for name, value in pairs(patch.values) do
  if value == cjson.null then record.values[name] = nil else record.values[name] = value end
end
if patch.userId == cjson.null then record.userId = nil elseif patch.userId then record.userId = patch.userId end
if (record.userId or '') == ARGV[4] then record.expiresAt = patch.expiresAt or record.expiresAt end
write(cjson.encode(record), record.expiresAt)
return '=applied'`,
  delete: `local text = redis.call('GET', KEYS[1]) redis.call('DEL', KEYS[1]) return '=' .. (text or '')`,
  ofUser: `return '=' .. table.concat(redis.call('ZRANGEBYSCORE', KEYS[1], ARGV[1], '+inf'), ' ')`,
  scan: `local found = redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)
for index, key in ipairs(found[2]) do found[2][index] = string.sub(key, -64) end
return '=' .. found[1] .. ' ' .. table.concat(found[2], ' ')`,
  summaries: `local lines = {}
for index, key in ipairs(KEYS) do
  local text = redis.call('GET', key)
  local record = text and cjson.decode(text)
  if record then record.values = nil end
  lines[index] = record and cjson.encode(record) or ''
end
return '=' .. table.concat(lines, '\\n')`,
}

export function scriptedStore(
  name: string,
  evaluate: Evaluate,
  { prefix = 'session:' }: RedisStoreOptions,
): SessionStore {
  const userKey = (userId: string): string => `${prefix}user:${userId}`
  const keysOf = (handle: string, userId?: string | null): string[] => [
    prefix + handle,
    ...(userId ? [userKey(userId)] : []),
  ]
  const recordIn = (text: string): SessionRecord | undefined =>
    text === '' ? undefined : parseRecord(text)

  async function run(
    script: keyof typeof scripts,
    keys: string[],
    ...args: (string | number)[]
  ): Promise<string> {
    const reply = await evaluate(scripts[script], keys, args.map(String))
    if (typeof reply === 'string' && reply.startsWith('=')) return reply.slice(1)
    throw new Error('the call was aborted, or its reply was not understood')
  }

  async function handlesAt(
    position: string,
    userId: string | undefined,
  ): Promise<{ handles: string[]; next?: string }> {
    if (userId !== undefined) {
      return { handles: (await run('ofUser', [userKey(userId)], Date.now())).split(' ') }
    }
    const pattern = prefix.replace(/[\\*?[\]]/g, '\\$&') + '[0-9a-f]'.repeat(64)
    const [next, ...handles] = (await run('scan', [], position || '0', pattern)).split(' ')
    return { handles, next: next === '0' ? undefined : next }
  }

  return {
    name,
    guarantees: { atomic: true, shared: true },
    read: async (handle) => recordIn(await run('read', keysOf(handle))),
    async create(handle, record) {
      await run(
        'create',
        keysOf(handle, record.userId),
        handle,
        Date.now(),
        serializeRecord(record),
        record.expiresAt,
      )
    },
    async patch(handle, patch, seen) {
      const userId = patch.userId === undefined ? seen.userId : patch.userId
      const args = [handle, Date.now(), JSON.stringify(patch), userId ?? '', toHex(randomBytes(6))]
      return (await run('patch', keysOf(handle, userId), ...args)) !== ''
    },
    delete: async (handle) => recordIn(await run('delete', keysOf(handle))),
    list: (query) =>
      pageFromBatches(query, async (position) => {
        const found = await handlesAt(position, query.userId)
        const handles = [...new Set(found.handles)].filter(Boolean)
        const keys = handles.map((handle) => prefix + handle)
        const lines = keys.length > 0 ? (await run('summaries', keys)).split('\n') : []
        const summaries = handles.flatMap((handle, index) => {
          const record = recordIn(lines[index] ?? '')
          return record ? [summarize(handle, record)] : []
        })
        return { summaries, next: found.next }
      }),
  }
}
