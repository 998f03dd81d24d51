// What serving is on both Node and Deno: choosing the port, and starting the timers and the task
// worker. Each runtime supplies only `listen`.

import type { Servable } from '../../src/app/servable.ts'
import { taskHostOf } from '../../src/app/task-host.ts'
import { codeOf, messageOf, SkepError } from '../../src/base/errors.ts'
import { parseInteger } from '../../src/base/scalars.ts'
import type { Config } from '../../src/config/config.ts'
import { startJobTimer } from './job-timer.ts'
import { runtimeOf } from './runtime.ts'
import { closer } from './shutdown.ts'
import { startUpkeepTimers } from './upkeep-timer.ts'

/** Where to listen. */
export interface ServeOptions {
  /**
   * The default is the variable `PORT`, then `httpport`, then 8787. With 0 the system picks one.
   */
  port?: number
  /** The default is `httpaddr`, then 127.0.0.1. */
  hostname?: string
  /** Whether SIGTERM and SIGINT close the server and end the process. The default is true. */
  signals?: boolean
  /** Whether this process also runs the app's tasks. The default is true. */
  tasks?: boolean
}

/** A running server. */
export interface Server {
  readonly url: string
  /**
   * Stops taking requests. Waits for open ones, running tasks and background work, up to
   * `shutdowntimeout`.
   */
  close(): Promise<void>
}

/** A runtime's own server, once it listens. */
export interface Listener {
  port: number
  /** Takes no more connections, and resolves when the open ones have ended. */
  drain(): Promise<void>
  /** Closes the connections that are left, whatever they are doing. */
  closeAll(): void
}

type Fetch = (request: Request, env: object) => Response | Promise<Response>

/** What a runtime's own server is started with. */
export interface ListenOptions {
  fetch: Fetch
  port: number
  hostname: string
  /** Reports a body that failed after its handler had returned, when no error page can be sent. */
  onStreamError(error: unknown, requestId?: string): void
}

type Listen = (options: ListenOptions) => Promise<Listener>

function parsePort(text: string): number | undefined {
  const port = parseInteger(text)
  return port !== undefined && port >= 0 && port <= 65_535 ? port : undefined
}

function choosePort(variable: unknown, config: Config): number {
  const expected = 'a port from 0 to 65535'
  if (!variable) return config.parse('httpport', expected, parsePort, 8787)
  const port = parsePort(String(variable))
  if (port === undefined) {
    throw new SkepError('CONFIG_INVALID', `The variable PORT must be ${expected}.`)
  }
  return port
}

function listenError(cause: unknown, address: string): SkepError {
  if (codeOf(cause) === 'EADDRINUSE') {
    return new SkepError(
      'PORT_TAKEN',
      `${address} is already in use. Stop what is on it, or set PORT.`,
      { cause },
    )
  }
  return new SkepError('LISTEN_FAILED', `Cannot listen on ${address}: ${messageOf(cause)}`, {
    cause,
  })
}

/**
 * Serves an app, its jobs and its tasks through a runtime's `listen`, until it is closed or
 * signalled.
 */
export async function runServer(
  app: Servable,
  options: ServeOptions,
  listen: Listen,
): Promise<Server> {
  const runtime = runtimeOf(app)
  const { env, config, log, context } = runtime
  const port = options.port ?? choosePort(env.PORT, config)
  const hostname = options.hostname ?? (config.string('httpaddr', '') || '127.0.0.1')
  const address = hostname.includes(':') ? `[${hostname}]` : hostname

  // A handler goes on after its client has left, so open sockets alone do not tell when all are
  // done.
  const fetch: Fetch = (request, env) => {
    const response = app.fetch(request, env, context)
    if (response instanceof Promise) context.waitUntil(response)
    return response
  }
  const onStreamError = (error: unknown, requestId?: string): void =>
    log.error('The response failed while it was being sent', { requestId, error })
  const listener = await listen({ fetch, port, hostname, onStreamError }).catch((cause) => {
    throw listenError(cause, `${address}:${port}`)
  })
  const stopJobs = startJobTimer(app, context, log)
  const stopUpkeep = startUpkeepTimers(app, context)

  const close = closer(runtime, {
    signals: options.signals,
    tasks: options.tasks === false ? undefined : taskHostOf(app)?.start(app, context),
    drain() {
      stopJobs()
      stopUpkeep()
      return listener.drain()
    },
    abandon: () => listener.closeAll(),
  })
  const url = `http://${address}:${listener.port}`
  log.info('Listening', {
    url,
    app: config.string('appname', '') || undefined,
    mode: config.runMode,
  })
  return { url, close }
}
