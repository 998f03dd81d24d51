import type { Servable } from '../../src/app/servable.ts'
import { runServer, type ServeOptions, type Server } from '../server/lifecycle.ts'

declare const Deno: {
  serve(
    options: {
      port: number
      hostname: string
      signal: AbortSignal
      onListen(): void
      onError(error: unknown): Response
    },
    handler: (request: Request, info: object) => Response | Promise<Response>,
  ): { addr: { port: number }; shutdown(): Promise<void> }
}

/**
 * Serves an app on Deno and runs its jobs and tasks.
 *
 * @example
 * await serve(createApp(deno()).get('/', (c) => c.text('Hello')))
 */
export function serve(app: Servable, options: ServeOptions = {}): Promise<Server> {
  return runServer(app, options, async ({ fetch, port, hostname, onStreamError }) => {
    const abort = new AbortController()
    // Deno does not say which request failed, so these log lines have no request id.
    const onError = (error: unknown): Response => {
      onStreamError(error)
      return new Response('Internal Server Error', { status: 500 })
    }
    const server = Deno.serve(
      { port, hostname, signal: abort.signal, onListen: () => {}, onError },
      fetch,
    )
    return { port: server.addr.port, drain: () => server.shutdown(), closeAll: () => abort.abort() }
  })
}
