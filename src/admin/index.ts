export { admin } from './admin.ts'
export type { AdminOptions } from './resources/options.ts'
