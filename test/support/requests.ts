import { Hono } from 'hono'
import { bind, binding, routeFor } from 'skep/bind'

export const urlEncoded = 'application/x-www-form-urlencoded'

export const post = (body, type) => ({
  method: 'POST',
  body: typeof body === 'string' ? new TextEncoder().encode(body) : body,
  headers: type ? { 'content-type': type } : {},
  duplex: 'half',
})

/**
 * What a request came to: `value` as the handler got it, or the status and problem, with `errors`
 * as path: code.
 */
async function outcomeOf(makeHandler, url, init, settings) {
  let bound
  const keep = (value) => {
    bound = { value }
    return new Response()
  }
  const app = new Hono()
  if (settings) app.use(binding(settings))
  const response = await app.all('/:id?', makeHandler(app, keep)).request(url, init)
  if (bound) return bound
  const { code, detail, errors } = await response.json().catch(() => ({}))
  if (errors) return { errors: Object.fromEntries(errors.map((error) => [error.path, error.code])) }
  return { status: response.status, code, detail }
}

export const routed = (params, url, init, settings) =>
  outcomeOf((app, keep) => routeFor(app)({ params }, keep), url, init, settings)

export const sent = (schema, body, type, settings, ...formats) =>
  outcomeOf(
    (_, keep) => async (c) => keep(await bind(c, schema, ...formats)),
    '/',
    post(body, type),
    settings,
  )

export const sentForm = (schema, body, settings) => sent(schema, body, urlEncoded, settings)
export const sentJson = (schema, body, settings) => sent(schema, body, 'application/json', settings)

export function formData(entries) {
  const form = new FormData()
  for (const [name, value] of entries) form.append(name, value)
  return form
}

/**
 * A stream of these bytes in chunks of a size, which fails with `error` in place of ending, if
 * given.
 */
export function chunked(bytes, size, error) {
  let offset = 0
  return new ReadableStream({
    pull(controller) {
      if (offset < bytes.length) {
        controller.enqueue(bytes.slice(offset, offset + size))
      } else if (error) {
        controller.error(error)
      } else {
        controller.close()
      }
      offset += size
    },
  })
}

/** A form as the platform's own encoder writes it. */
export async function encoded(entries) {
  const response = new Response(formData(entries))
  const type = response.headers.get('content-type')
  return { type, bytes: new Uint8Array(await response.arrayBuffer()) }
}

export function utf16(text, littleEndian = true) {
  const view = new DataView(new ArrayBuffer(text.length * 2))
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), littleEndian)
  }
  return new Uint8Array(view.buffer)
}

export const latin1 = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0))
