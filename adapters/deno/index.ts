export type { HostOptions } from '../server/host.ts'
export type { ServeOptions, Server } from '../server/lifecycle.ts'
export { deno } from './host.ts'
export { serve } from './serve.ts'
