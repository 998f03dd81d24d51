// The Lua scripts of the Redis and Upstash stores.
//
// Upstash is not quite Redis, so the scripts keep to three rules:
// - Every reply starts with "=", as ../stores/scripts.ts explains.
// - No JSON that a script decodes holds a null, which Upstash's cjson is reported to drop. A save
//   sends its changes as plain arguments.
// - An empty object may come back from cjson as `[]`, so whoever reads a record accepts that.

/** KEYS: the session, then its user's index if it has a user. ARGV: the handle and the time now. */
const writeFunction = `
local handle, now = ARGV[1], tonumber(ARGV[2])
local function ttl(time) return string.format('%d', math.max(1, time - now)) end
local function write(text, expiresAt)
  redis.call('SET', KEYS[1], text, 'PX', ttl(expiresAt))
  if not KEYS[2] then return end
  redis.call('ZADD', KEYS[2], string.format('%d', expiresAt), handle)
  local lastExpiry = redis.call('ZRANGE', KEYS[2], -1, -1, 'WITHSCORES')[2]
  redis.call('ZREMRANGEBYSCORE', KEYS[2], '-inf', ARGV[2])
  redis.call('PEXPIRE', KEYS[2], ttl(tonumber(lastExpiry)))
end`

/** More ARGV: the record and its expiry. */
const create = `${writeFunction}
write(ARGV[3], tonumber(ARGV[4]))
return '='`

/**
 * More ARGV: an id for this save; the user whose index is KEYS[2], or ''; 'set' if the save changes
 * the user to that; the new expiry, or ''; how many names to remove; those names; then a name and a
 * value for each that is set.
 *
 * A client sends a command again when its reply is lost, so a record keeps the ids of its last 16
 * saves. If another request has changed the user, KEYS[2] is the wrong index and the expiry stays.
 */
const patch = `${writeFunction}
local saveId, userId, userAction, expiresAt = ARGV[3], ARGV[4], ARGV[5], ARGV[6]
local lastRemoval = 7 + tonumber(ARGV[7])
local text = redis.call('GET', KEYS[1])
if not text then return '=' end
local record = cjson.decode(text)
if record.expiresAt <= now then return '=' end
if string.find(record.saves or '', saveId, 1, true) then return '=applied' end
record.saves = string.sub(saveId .. (record.saves or ''), 1, 16 * #saveId)
local values = {}
for name, value in pairs(record.values or {}) do values[name] = value end
for index = 8, lastRemoval do values[ARGV[index]] = nil end
for index = lastRemoval + 1, #ARGV, 2 do values[ARGV[index]] = ARGV[index + 1] end
record.values = values
if userAction == 'set' then
  if userId == '' then record.userId = nil else record.userId = userId end
end
if expiresAt ~= '' and (record.userId or '') == userId then record.expiresAt = tonumber(expiresAt) end
write(cjson.encode(record), record.expiresAt)
return '=applied'`

const read = `return '=' .. (redis.call('GET', KEYS[1]) or '')`

const remove = `local text = redis.call('GET', KEYS[1])
redis.call('DEL', KEYS[1])
return '=' .. (text or '')`

/** KEYS: a user's index. ARGV: the time now. Gives the live handles, with spaces between. */
const handlesOfUser = `return '=' .. table.concat(redis.call('ZRANGEBYSCORE', KEYS[1], ARGV[1], '+inf'), ' ')`

/**
 * ARGV: a cursor and a key pattern. Gives the next cursor and then the handles, with spaces
 * between.
 */
const scan = `local found = redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 1000)
for index, key in ipairs(found[2]) do found[2][index] = string.sub(key, -64) end
return '=' .. found[1] .. ' ' .. table.concat(found[2], ' ')`

/**
 * KEYS: sessions. Gives a line for each: its record without the values, or nothing if it is gone.
 */
const summaries = `local lines = {}
for index, key in ipairs(KEYS) do
  local text = redis.call('GET', key)
  local record = text and cjson.decode(text)
  if record then record.values = nil end
  lines[index] = record and cjson.encode(record) or ''
end
return '=' .. table.concat(lines, '\\n')`

export const scripts = { create, patch, read, remove, handlesOfUser, scan, summaries }
