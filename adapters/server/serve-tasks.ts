import type { Servable } from '../../src/app/servable.ts'
import { taskHostOf } from '../../src/app/task-host.ts'
import { SkepError } from '../../src/base/errors.ts'
import type { ServeOptions, Server } from './lifecycle.ts'
import { runtimeOf } from './runtime.ts'
import { closer } from './shutdown.ts'

/**
 * Runs an app's tasks until it is closed or signalled. It opens no port, and runs no periodic jobs.
 *
 * @example
 * serveTasks(app)
 */
export function serveTasks(
  app: Servable,
  { signals }: Pick<ServeOptions, 'signals'> = {},
): Pick<Server, 'close'> {
  const host = taskHostOf(app)
  if (!host) throw new SkepError('TASK_SETUP', 'The app has no tasks. Call tasks(app, [...]).')
  const runtime = runtimeOf(app)
  const close = closer(runtime, { signals, tasks: host.start(app, runtime.context) })
  runtime.log.info('Running tasks', { mode: runtime.config.runMode })
  return { close }
}
