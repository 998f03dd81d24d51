export type { WorkerHandlers } from '../../src/app/servable.ts'
export { cloudflare } from './host.ts'
export { worker } from './worker.ts'
