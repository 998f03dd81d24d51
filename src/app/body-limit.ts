import type { Context } from 'hono'
import { HttpError } from '../base/errors.ts'
import type { Config } from '../config/config.ts'

/** What Cloudflare lets through on its Free and Pro plans. */
const defaultLimit = 100_000_000

/** A check that holds every request body to `maxuploadsize`, however a handler reads it. */
export function bodyLimit(config: Config): (c: Context) => void {
  const limit = config.size('maxuploadsize', defaultLimit)
  const tooLarge = (): HttpError =>
    new HttpError(413, `The request is larger than the limit of ${limit} bytes.`, {
      code: 'BODY_TOO_LARGE',
    })

  return (c) => {
    const request = c.req.raw
    if (request.method === 'GET' || request.method === 'HEAD') return
    const declared = request.headers.get('content-length')
    if (Number(declared) > limit) throw tooLarge()
    // A server never passes on more than the declared length, so only a body without one needs
    // counting.
    const hasFixedLength = declared !== null && !request.headers.has('transfer-encoding')
    if (hasFixedLength || !request.body) return
    let seen = 0
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, stream) {
        seen += chunk.length
        if (seen > limit) {
          stream.error(tooLarge())
        } else {
          stream.enqueue(chunk)
        }
      },
    })
    const init = { body: request.body.pipeThrough(counter), duplex: 'half' }
    c.req.raw = new Request(request, init)
  }
}
