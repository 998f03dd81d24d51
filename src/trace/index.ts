export { tracing } from './middleware.ts'
export type { Tracer } from './tracer.ts'
