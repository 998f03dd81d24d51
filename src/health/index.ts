export type { HealthCheck } from './checks.ts'
export { type HealthOptions, health } from './health.ts'
