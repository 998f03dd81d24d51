export { cloudflare } from './host.ts'
export { type WorkerHandlers, worker } from './worker.ts'
