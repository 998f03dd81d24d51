export { cacheStoreChecks } from './cache-store-checks.ts'
export {
  type TestClient,
  type TestClientOptions,
  type TestRequest,
  type TestResponse,
  type TestTarget,
  testClient,
} from './client.ts'
export { counterStoreChecks } from './counter-store-checks.ts'
export { type CountingDriver, countQueries, freshDatabase, type QueryCount } from './database.ts'
export type { FormValues } from './forms.ts'
export { captureLogs } from './logs.ts'
export { captureMail } from './mail.ts'
export { sessionStoreChecks } from './session-store-checks.ts'
export type { StoreCheck } from './store-checks.ts'
