import { onTestFinished } from 'vitest'
import { startBridge } from '../support/bridges/http.ts'

/** A stand-in for Resend, for one test. `sent` has one body for each idempotency key. */
export async function startResend() {
  const sent = new Map()
  const server = await startBridge(({ path, headers, body }) => {
    if (server.answer) return server.answer
    if (path !== '/emails') return { status: 404, body: { name: 'not_found' } }
    if (headers.authorization !== 'Bearer re_secret') {
      return { status: 401, body: { name: 'missing_api_key' } }
    }
    const key = headers['idempotency-key'] ?? crypto.randomUUID()
    const earlier = sent.get(key)
    if (earlier && JSON.stringify(earlier) !== JSON.stringify(body)) {
      return { status: 409, body: { name: 'invalid_idempotent_request' } }
    }
    sent.set(key, body)
    return { body: { id: `id of ${key}` } }
  })
  onTestFinished(() => server.stop())
  return Object.assign(server, { sent, answer: undefined })
}
