import { once } from 'node:events'
import type { Server as HttpServer, ServerResponse } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { createAdaptorServer, type WebSocketServerLike } from '@hono/node-server'
import type { Servable } from '../../src/app/servable.ts'
import {
  type ListenOptions,
  runServer,
  type ServeOptions,
  type Server,
} from '../server/lifecycle.ts'

/** Where to listen, and what Node needs for WebSockets. */
export interface NodeServeOptions extends ServeOptions {
  /**
   * A `new WebSocketServer({ noServer: true })` from `ws`, for `upgradeWebSocket` of
   * `@hono/node-server`.
   */
  websocket?: {
    server: WebSocketServerLike & { clients?: Iterable<{ close(code: number): void }> }
  }
}

/** The sockets that are open now. */
function trackSockets(server: HttpServer): ReadonlySet<Socket> {
  const sockets = new Set<Socket>()
  server.on('connection', (socket) => {
    sockets.add(socket)
    socket.once('close', () => sockets.delete(socket))
  })
  return sockets
}

/**
 * Node does not count a socket that has sent nothing as idle, though browsers and proxies keep
 * many.
 */
function closeIdleSockets(server: HttpServer, sockets: ReadonlySet<Socket>): void {
  server.closeIdleConnections()
  for (const socket of sockets) {
    if (socket.bytesRead === 0) socket.destroy()
  }
}

/**
 * When a body fails, `@hono/node-server` destroys the response with that error. A client that
 * leaves sets none.
 */
function reportingStreamErrors({ fetch, onStreamError }: ListenOptions): ListenOptions['fetch'] {
  return (request, env: { outgoing?: ServerResponse }) => {
    const answer = fetch(request, env)
    const { outgoing } = env
    outgoing?.on('close', async () => {
      if (!outgoing.errored) return
      const response = await Promise.resolve(answer).catch(() => undefined)
      onStreamError(outgoing.errored, response?.headers.get('x-request-id') ?? undefined)
    })
    return answer
  }
}

/**
 * Serves an app on Node and runs its jobs and tasks.
 *
 * @example
 * await serve(createApp(node()).get('/', (c) => c.text('Hello')))
 */
export function serve(app: Servable, options: NodeServeOptions = {}): Promise<Server> {
  const { websocket } = options
  return runServer(app, options, async (listen) => {
    const { port, hostname } = listen
    const fetch = reportingStreamErrors(listen)
    const server = createAdaptorServer({ fetch, hostname, websocket }) as HttpServer
    const sockets = trackSockets(server)
    await once(server.listen(port, hostname), 'listening')
    return {
      port: (server.address() as AddressInfo).port,
      async drain() {
        for (const client of websocket?.server.clients ?? []) client.close(1001)
        // Node closes the connections that are idle now, but keeps alive those that become so
        // later.
        const sweep = setInterval(() => closeIdleSockets(server, sockets), 25)
        await once(server.close(), 'close').finally(() => clearInterval(sweep))
      },
      closeAll: () => server.closeAllConnections(),
    }
  })
}
