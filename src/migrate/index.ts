export { syncdb } from './syncdb.ts'
