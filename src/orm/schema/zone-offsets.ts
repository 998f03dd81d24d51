// A zone's offsets as a table, so that a database needs no zone tables of its own.
import { zoneOffset } from '../../base/time.ts'

/** How far a zone's clocks are ahead of UTC, in seconds. */
export interface ZoneOffsets {
  /** When the offset changes, in seconds since 1970 and in order. */
  readonly changes: readonly number[]
  /** The offset before each change, and the one after the last. */
  readonly offsets: readonly number[]
}

/** No zone changed its offset before 1844. Times after 2100 keep the last offset. */
const firstSecond = /* @__PURE__ */ Date.UTC(1844, 0) / 1000
const lastSecond = /* @__PURE__ */ Date.UTC(2101, 0) / 1000

/** No zone has changed its offset and changed it back within six days. */
const stepSeconds = 6 * 86_400

function findChanges(zone: string): ZoneOffsets {
  const offsetAt = (second: number) => zoneOffset(second * 1000, zone) / 1000
  const changes: number[] = []
  const offsets = [offsetAt(firstSecond)]
  let known = firstSecond
  while (known < lastSecond) {
    let end = known + stepSeconds
    if (offsetAt(end) !== offsets.at(-1)) {
      // Halves the step until it ends at the first second with the new offset.
      while (end - known > 1) {
        const middle = Math.floor((known + end) / 2)
        if (offsetAt(middle) === offsets.at(-1)) {
          known = middle
        } else {
          end = middle
        }
      }
      changes.push(end)
      offsets.push(offsetAt(end))
    }
    known = end
  }
  // A dialect needs one change. A zone that has none gets one that changes nothing.
  return changes.length ? { changes, offsets } : { changes: [0], offsets: [...offsets, ...offsets] }
}

const tables = /* @__PURE__ */ new Map<string, ZoneOffsets>()

/** The runtime cannot list a zone's changes, so they are searched for, once for each zone. */
export function offsetsOf(zone: string): ZoneOffsets {
  const key = zone.toLowerCase()
  const table = tables.get(key) ?? findChanges(zone)
  tables.set(key, table)
  return table
}
