import { once } from 'node:events'
import type { Server as HttpServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { createAdaptorServer, type WebSocketServerLike } from '@hono/node-server'
import type { Servable } from '../../src/app/jobs.ts'
import { runServer, type ServeOptions, type Server } from '../server/lifecycle.ts'

/** Where to listen, and what Node needs for WebSockets. */
export interface NodeServeOptions extends ServeOptions {
  /** A `new WebSocketServer({ noServer: true })` from `ws`, for `upgradeWebSocket` of `@hono/node-server`. */
  websocket?: {
    server: WebSocketServerLike & { clients?: Iterable<{ close(code: number): void }> }
  }
}

/**
 * Serves an app on Node and runs its jobs.
 *
 * @example
 * await serve(createApp(node()).get('/', (c) => c.text('Hello')))
 */
export function serve(app: Servable, options: NodeServeOptions = {}): Promise<Server> {
  const { websocket } = options
  return runServer(app, options, async (fetch, port, hostname) => {
    const server = createAdaptorServer({ fetch, hostname, websocket }) as HttpServer
    await once(server.listen(port, hostname), 'listening')
    return {
      port: (server.address() as AddressInfo).port,
      async drain() {
        for (const client of websocket?.server.clients ?? []) client.close(1001)
        // Node closes the connections that are idle now, but keeps alive those that become so later.
        const sweep = setInterval(() => server.closeIdleConnections(), 25)
        await once(server.close(), 'close').finally(() => clearInterval(sweep))
      },
      cut: () => server.closeAllConnections(),
    }
  })
}
