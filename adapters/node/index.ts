export type { HostOptions } from '../server/host.ts'
export type { Server } from '../server/lifecycle.ts'
export { node } from './host.ts'
export { type NodeServeOptions as ServeOptions, serve } from './serve.ts'
