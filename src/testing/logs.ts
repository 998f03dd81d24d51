import { settingsOf } from '../app/settings.ts'
import { SkepError } from '../base/errors.ts'
import type { Routed } from '../base/marks.ts'
import type { LogRecord } from '../log/record.ts'

/** Sends an app's log to a list, which it gives, in place of the app's own sinks. */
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
