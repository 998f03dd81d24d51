export {
  type TestClient,
  type TestClientOptions,
  type TestRequest,
  type TestResponse,
  type TestTarget,
  testClient,
} from './client.ts'
export { type CountingDriver, countQueries, freshDatabase, type QueryCount } from './database.ts'
export type { FormValues } from './forms.ts'
export { captureLogs } from './logs.ts'
export { type StoreCheck, sessionStoreChecks } from './session-store-checks.ts'
