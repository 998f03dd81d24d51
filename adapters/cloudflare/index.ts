export { cloudflare } from './host.ts'
export { type Worker, worker } from './worker.ts'
