import type { Host } from '../../src/base/host.ts'
import { type HostOptions, serverHost } from '../server/host.ts'

/**
 * The host for Deno. It reads files from the disk, and variables from the process, `.env` and
 * `.dev.vars`.
 *
 * @example
 * const app = createApp(deno({ root: import.meta.dirname }))
 */
export function deno(options: HostOptions = {}): Host {
  return serverHost(options, (c) => c.env?.remoteAddr?.hostname)
}
