import type { Host } from '../../src/base/host.ts'
import { type HostOptions, serverHost } from '../server/host.ts'
import { decrypt } from './decrypt.ts'

/**
 * The host for Node. It reads files from the disk, and variables from the process, `.env` and
 * `.dev.vars`.
 *
 * @example
 * const app = createApp(node({ root: import.meta.dirname }))
 */
export function node(options: HostOptions = {}): Host {
  return { ...serverHost(options, (c) => c.env?.incoming?.socket?.remoteAddress), decrypt }
}
