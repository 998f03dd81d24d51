export { type StoreCheck, sessionStoreChecks } from './session-store-checks.ts'
