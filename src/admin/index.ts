export { admin } from './admin.ts'
export type { AdminOptions } from './options.ts'
