import process from 'node:process'
import type { ExecutionContext } from 'hono'
import { settingsOf } from '../../src/app/settings.ts'
import type { Host } from '../../src/base/host.ts'
import type { Routed } from '../../src/base/marks.ts'
import type { Config } from '../../src/config/config.ts'
import { parseConfig } from '../../src/config/load.ts'
import { createLogger, type Logger } from '../../src/log/logger.ts'

/** What a process needs to run an app, whether or not it listens. */
export interface Runtime {
  readonly env: Host['env']
  readonly config: Config
  readonly log: Logger
  readonly shutdownTimeoutMs: number
  readonly context: ExecutionContext
  /** Resolves when all the work that `context` was given has ended. */
  settled(): Promise<void>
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

/** A plain Hono app has no settings of its own, and gets those of the process's variables. */
export function runtimeOf(app: Routed): Runtime {
  const {
    host,
    config = parseConfig('', { env: process.env }),
    log = createLogger(),
  } = settingsOf(app) ?? {}
  return {
    env: host?.env ?? process.env,
    config,
    log,
    shutdownTimeoutMs: config.duration('shutdowntimeout', 25_000),
    ...backgroundWork(log),
  }
}
