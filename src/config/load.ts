import type { Host } from '../base/host.ts'
import { Config } from './config.ts'
import type { Variables } from './variables.ts'

/** What {@link parseConfig} reads beside the text. */
export interface ConfigOptions {
  /** Variables for `${NAME}` and for `APP_` overrides. */
  env?: Variables
  /** The files that `include` may name, by path. */
  files?: Readonly<Record<string, string | Uint8Array>>
  /** What errors call this file, and where its includes start from. The default is `app.conf`. */
  name?: string
}

/**
 * Reads an ini file from its text or bytes.
 *
 * @example
 * parseConfig('perpage = 20').int('perpage') // 20
 */
export function parseConfig(source: string | Uint8Array, options: ConfigOptions = {}): Config {
  const { env = {}, files = {}, name = 'app.conf' } = options
  return new Config(source, name, env, (path) =>
    Object.hasOwn(files, path) ? files[path] : undefined,
  )
}

/**
 * Reads the app's config from its host. With no such file, the environment and the defaults still
 * apply.
 *
 * @example
 * const config = loadConfig(node())
 */
export function loadConfig(
  { env, files }: Pick<Host, 'env' | 'files'>,
  path = 'conf/app.conf',
): Config {
  return new Config(files.read(path) ?? '', path, env, (included) => files.read(included))
}
