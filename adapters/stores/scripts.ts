// The Redis and Upstash stores do all their work in Lua scripts, each of which runs atomically and
// in one round trip.
//
// Every reply starts with "=". Upstash's client parses a reply that looks like JSON, and turns an
// aborted call into null, which must not pass for a missing record.

/** Runs a script, and gives its reply without the "=". */
export type RunScript = (
  script: string,
  keys: string[],
  args?: readonly (string | number)[],
) => Promise<string>

/** `evaluate` sends one EVAL through a vendor's client. */
export function scriptRunner(
  evaluate: (script: string, keys: string[], args: string[]) => Promise<unknown>,
): RunScript {
  return async (script, keys, args = []) => {
    const reply = await evaluate(script, keys, args.map(String))
    if (typeof reply === 'string' && reply.startsWith('=')) return reply.slice(1)
    throw new Error('the call was aborted, or its reply was not understood')
  }
}

export const deleteKeys = `redis.call('DEL', unpack(KEYS))
return '='`
