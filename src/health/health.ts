import type { Context, Handler } from 'hono'
import { withTimeout } from '../base/timers.ts'
import { logOf } from '../log/context.ts'
import type { Duration } from '../stores/options.ts'
import { checkOption, type HealthCheck, probeOf } from './checks.ts'
import { Monitor, type NamedProbe } from './monitor.ts'

/** What {@link health} takes beside its checks. */
export interface HealthOptions {
  /** The names of checks whose failure is logged, but leaves the app healthy. */
  optional?: readonly string[]
  /** How long the checks may take. They run together. The default is 2 seconds. */
  timeout?: Duration
  /** How long a result is used before the checks run again. The default is 5 seconds. */
  every?: Duration
  /** Whether this request may see each check's status and time. By default none may. */
  details?: (c: Context) => boolean | Promise<boolean>
}

function probesOf(checks: Record<string, HealthCheck>, optional: readonly string[]): NamedProbe[] {
  if (typeof checks !== 'object' || checks === null || Array.isArray(checks)) {
    checkOption.refuse('The checks', 'an object, such as { database: driver }', checks)
  }
  if (!Array.isArray(optional)) checkOption.refuse('optional', 'a list of names', optional)
  for (const name of optional) {
    if (!Object.hasOwn(checks, name)) checkOption.refuse('optional', 'names of checks', name)
  }
  return Object.entries(checks).map(([name, check]) => ({
    name,
    probe: probeOf(name, check),
    required: !optional.includes(name),
  }))
}

/** `details` may need the very store that is down, and the status matters most then. */
async function maySeeDetails(c: Context, details: HealthOptions['details']): Promise<boolean> {
  try {
    return (await details?.(c)) === true
  } catch (error) {
    logOf(c).warn("The health route's details function failed", { error })
    return false
  }
}

/**
 * A handler that answers 200 if every check passes, and otherwise 503. However often it is called,
 * the checks run at most once in five seconds.
 *
 * @example
 * app.get('/health', health({ database: driver, sessions: store }))
 */
export function health(
  checks: Record<string, HealthCheck> = {},
  options: HealthOptions = {},
): Handler {
  checkOption.names('health()', options, ['optional', 'timeout', 'every', 'details'])
  const { optional = [], timeout = 2, every = 5, details } = options
  checkOption.callbacks({ details })
  const timeoutMs = checkOption.milliseconds('timeout', timeout)
  const everyMs = checkOption.milliseconds('every', every)
  const monitor = new Monitor(probesOf(checks, optional), timeoutMs, everyMs)
  return async (c) => {
    const [report, detailed] = await Promise.all([
      monitor.report(c),
      details && withTimeout(maySeeDetails(c, details), timeoutMs, () => false),
    ])
    const body = {
      status: report.ok ? 'ok' : 'failing',
      ...(detailed && { checks: report.checks }),
    }
    return c.json(body, report.ok ? 200 : 503, { 'cache-control': 'no-store' })
  }
}
