import type { Translator } from '../../base/translator.ts'
import type { Config } from '../../config/config.ts'

/** What the built-in functions know of the app and the request. */
export interface RenderEnvironment {
  /** The zone in which `date` and `dateformat` show times. The default is UTC. */
  timeZone?: string
  /** What `urlfor` calls. */
  urlFor?: (
    name: string,
    params?: Record<string, string | number | bigint | boolean | null | undefined>,
    options?: { allowPrefix?: boolean },
  ) => string
  /** What `config` reads. */
  config?: Config
  /** What `i18n` and `renderform` translate with. */
  i18n?: Translator
}

/** The state of one call of a template. */
export interface Frame {
  /** The values of its variables, by the numbers that the parser gave them. */
  slots: unknown[]
  /** How many template calls lead to it. */
  depth: number
  /** Set by `break` or `continue` until the loop sees it. */
  jump: 'break' | 'continue' | undefined
  environment: RenderEnvironment
}

export type Evaluate = (dot: unknown, frame: Frame) => unknown
export type Render = (dot: unknown, frame: Frame) => string

export function newFrame(dot: unknown, depth: number, environment: RenderEnvironment): Frame {
  return { slots: [dot], depth, jump: undefined, environment }
}
