import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

/**
 * A loopback server for a JSON protocol. `answer` takes `{ path, headers, body }` and gives
 * `{ status, headers, body }`. Set `fault` to make calls `hang`, `fail` with 500, or do their work
 * and `drop` the reply; or to a function of the request that gives one of those.
 */
export async function startBridge(answer) {
  const server = createServer(async (incoming, outgoing) => {
    const sent = await text(incoming).catch(() => '')
    const request = {
      path: incoming.url,
      headers: incoming.headers,
      body: JSON.parse(sent || 'null'),
    }
    bridge.requests.push(request)
    const fault = typeof bridge.fault === 'function' ? bridge.fault(request) : bridge.fault
    if (fault === 'hang') return
    if (fault === 'fail') {
      return outgoing.writeHead(500, { 'content-type': 'text/plain' }).end('Internal Server Error')
    }
    const { status = 200, headers, body } = await answer(request)
    if (fault === 'drop') return outgoing.destroy()
    outgoing
      .writeHead(status, { 'content-type': 'application/json', ...headers })
      .end(typeof body === 'string' ? body : JSON.stringify(body))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const bridge = {
    url: `http://127.0.0.1:${server.address().port}`,
    requests: [],
    fault: undefined,
    async stop() {
      server.closeAllConnections()
      await once(server.close(), 'close')
    },
  }
  return bridge
}

/**
 * Passes JSON calls on to a real server, so that tests can count them and set a `fault`. Give the
 * client `databaseUrl`.
 */
export async function startProxy(serverUrl) {
  const { origin, search } = new URL(serverUrl)
  const proxy = await startBridge(async ({ path, headers, body }) => {
    const response = await fetch(origin + path, {
      method: 'POST',
      headers: { authorization: headers.authorization },
      body: JSON.stringify(body),
    })
    const type = response.headers.get('content-type') ?? 'text/plain'
    return {
      status: response.status,
      headers: { 'content-type': type },
      body: await response.text(),
    }
  })
  return Object.assign(proxy, { databaseUrl: proxy.url + search })
}
