export { type BindConfigOptions, bindConfig } from './bind-config.ts'
export type { Config } from './config.ts'
export { type ConfigOptions, loadConfig, parseConfig } from './load.ts'
