// The forms in which an existing column can hold a time. skep's own is ISO 8601 in UTC.
import type { TimeForm } from '../../base/model-shape.ts'
import type { ValueType } from './model.ts'

export const timeForms: readonly TimeForm[] = [
  'seconds',
  'milliseconds',
  'microseconds',
  'sqlite',
  'offset',
  'timestamp',
]

/** For a time that is stored as a number since 1970: the milliseconds in its unit. */
export function epochUnit({ stored }: ValueType): number | undefined {
  if (stored === 'seconds') return 1000
  return stored === 'milliseconds' ? 1 : undefined
}

/** Whether one Date stands for several stored values, which differ below a millisecond. */
export function isFinerThanDate({ stored }: ValueType): boolean {
  return stored === 'microseconds' || stored === 'sqlite' || stored === 'timestamp'
}

/** A time of day with seconds, and with a fraction of six digits unless that is zero. */
export function normalTimeOfDay(text: string): string {
  const [clock = '', fraction = ''] = text.split('.')
  const withSeconds = clock.length === 5 ? `${clock}:00` : clock
  return Number(fraction) ? `${withSeconds}.${fraction.padEnd(6, '0')}` : withSeconds
}
