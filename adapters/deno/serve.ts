import type { Servable } from '../../src/app/jobs.ts'
import { runServer, type ServeOptions, type Server } from '../server/lifecycle.ts'

declare const Deno: {
  serve(
    options: { port: number; hostname: string; signal: AbortSignal; onListen(): void },
    handler: (request: Request, info: object) => Response | Promise<Response>,
  ): { addr: { port: number }; shutdown(): Promise<void> }
}

/**
 * Serves an app on Deno and runs its jobs.
 *
 * @example
 * await serve(createApp(deno()).get('/', (c) => c.text('Hello')))
 */
export function serve(app: Servable, options: ServeOptions = {}): Promise<Server> {
  return runServer(app, options, async (fetch, port, hostname) => {
    const abort = new AbortController()
    const server = Deno.serve({ port, hostname, signal: abort.signal, onListen: () => {} }, fetch)
    return { port: server.addr.port, drain: () => server.shutdown(), cut: () => abort.abort() }
  })
}
