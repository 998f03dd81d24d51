import { createClient } from 'redis'
import { startBridge } from './http.ts'

export const upstashToken = 'bridge-token'

function encoded(result) {
  if (Array.isArray(result)) return result.map(encoded)
  return typeof result === 'string' && result !== 'OK'
    ? Buffer.from(result).toString('base64')
    : result
}

/** Upstash's REST protocol, in front of a real Redis. */
export async function startUpstashBridge(redisUrl) {
  const redis = await createClient({ url: redisUrl, RESP: 2 })
    .on('error', () => {})
    .connect()
  const bridge = await startBridge(async ({ path, headers, body }) => {
    if (headers.authorization !== `Bearer ${upstashToken}`) {
      return { status: 401, body: { error: 'WRONGPASS invalid token' } }
    }
    const send = (command) =>
      redis.sendCommand(command.map(String)).then(
        (result) => ({
          result: headers['upstash-encoding'] === 'base64' ? encoded(result) : result,
        }),
        (error) => ({ error: error.message }),
      )
    if (path === '/pipeline') return { body: await Promise.all(body.map(send)) }
    if (path !== '/') return { status: 404, body: { error: `No such route: ${path}` } }
    const reply = await send(body)
    return { status: reply.error ? 400 : 200, body: reply }
  })
  const { stop } = bridge
  return Object.assign(bridge, { stop: () => stop().then(() => redis.destroy()) })
}
