// What serving is on both Node and Deno: choosing the port, giving requests an execution context as
// Workers does, running the timers, and shutting down in order. Each runtime supplies only
// `listen`.

import process from 'node:process'
import type { ExecutionContext } from 'hono'
import type { Servable } from '../../src/app/jobs.ts'
import { settingsOf } from '../../src/app/settings.ts'
import { codeOf, messageOf, SkepError } from '../../src/base/errors.ts'
import { parseInteger } from '../../src/base/scalars.ts'
import { withTimeout } from '../../src/base/timers.ts'
import type { Config } from '../../src/config/config.ts'
import { parseConfig } from '../../src/config/load.ts'
import { createLogger, type Logger } from '../../src/log/logger.ts'
import { startJobTimer } from './job-timer.ts'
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
}

/** A running server. */
export interface Server {
  readonly url: string
  /**
   * Stops taking requests. Waits for open ones and for background work, up to `shutdowntimeout`.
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

const signals = ['SIGTERM', 'SIGINT'] as const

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

/** An execution context like that of Workers, and a way to wait for the work it was given. */
function backgroundWork(log: Logger): { context: ExecutionContext; settled(): Promise<void> } {
  const pending = new Set<Promise<unknown>>()
  const waitUntil = (work: Promise<unknown>): void => {
    const watched: Promise<unknown> = Promise.resolve(work)
      .catch((error) => log.error('Background work failed', { error }))
      .finally(() => pending.delete(watched))
    pending.add(watched)
  }
  return {
    context: { waitUntil, passThroughOnException: () => {}, props: {} },
    async settled() {
      while (pending.size > 0) await Promise.all(pending)
    },
  }
}

/** Serves an app and its jobs through a runtime's `listen`, until it is closed or signalled. */
export async function runServer(
  app: Servable,
  options: ServeOptions,
  listen: Listen,
): Promise<Server> {
  const {
    host,
    config = parseConfig('', { env: process.env }),
    log = createLogger(),
  } = settingsOf(app) ?? {}
  const port = options.port ?? choosePort((host?.env ?? process.env).PORT, config)
  const hostname = options.hostname ?? (config.string('httpaddr', '') || '127.0.0.1')
  const shutdownTimeoutMs = config.duration('shutdowntimeout', 25_000)
  const address = hostname.includes(':') ? `[${hostname}]` : hostname
  const { context, settled } = backgroundWork(log)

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

  /** Tells whether everything finished in time. */
  async function shutDown(): Promise<boolean> {
    for (const signal of signals) process.off(signal, onSignal)
    stopJobs()
    stopUpkeep()
    const finished = listener
      .drain()
      .then(settled)
      .then(() => true)
    if (await withTimeout(finished, shutdownTimeoutMs, () => false)) return true
    log.warn('Some requests or background work did not finish within shutdowntimeout', {
      ms: shutdownTimeoutMs,
    })
    listener.closeAll()
    return false
  }
  let closing: Promise<boolean> | undefined
  const close = (): Promise<boolean> => {
    closing ??= shutDown()
    return closing
  }
  async function onSignal(): Promise<void> {
    log.info('Shutting down')
    const finishedInTime = await close()
    process.exit(finishedInTime ? 0 : 1)
  }

  if (options.signals ?? true) {
    for (const signal of signals) process.on(signal, onSignal)
  }
  const url = `http://${address}:${listener.port}`
  log.info('Listening', {
    url,
    app: config.string('appname', '') || undefined,
    mode: config.runMode,
  })
  return {
    url,
    async close() {
      await close()
    },
  }
}
