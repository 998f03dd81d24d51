import type { Host } from '../../src/base/host.ts'
import { type HostOptions, serverHost } from '../server/host.ts'
import { decrypt } from './decrypt.ts'

/** The host for Node: the process's variables over `.env` and `.dev.vars`, and files from the disk. */
export function node(options: HostOptions = {}): Host {
  return { ...serverHost(options, (c) => c.env?.incoming?.socket?.remoteAddress), decrypt }
}
