import { settingsOf } from '../app/settings.ts'
import { SkepError } from '../base/errors.ts'
import type { Routed } from '../base/marks.ts'
import type { LogRecord } from '../log/record.ts'

/**
 * Replaces an app's log sinks with a list, and gives that list.
 *
 * @example
 * const logs = captureLogs(app)
 * await app.request('/')
 * logs.at(-1)?.message // 'Request'
 */
export function captureLogs(app: Routed): LogRecord[] {
  const log = settingsOf(app)?.log
  if (!log) {
    throw new SkepError(
      'TEST_APP',
      'This app has no log to capture, since createApp did not make it.',
    )
  }
  const records: LogRecord[] = []
  log.sinks = [{ write: (record) => records.push(record) }]
  return records
}
