import { createMark } from './marks.ts'

/** Housekeeping that a middleware wants done regularly. `serve` runs it from a timer. */
export interface Upkeep {
  readonly everyMs: number
  run(): Promise<unknown>
}

export const upkeepMark = /* @__PURE__ */ createMark<Upkeep>('upkeep')
