export type { ManagerOptions } from './backend.ts'
export type { CookieOptions } from './cookie.ts'
export { type CookieStoreOptions, cookieStore } from './cookie-store.ts'
export { type SessionProviders, sessionOptions } from './from-config.ts'
export {
  type ListedSession,
  type SessionManager,
  sessionManager,
} from './manager.ts'
export { type MemoryStoreOptions, memoryStore } from './memory-store.ts'
export { type SessionOptions, type SessionVariables, sessions } from './middleware.ts'
export type { Flash, Session, SessionData } from './session.ts'
export type {
  SealedStore,
  SessionGuarantees,
  SessionPage,
  SessionPatch,
  SessionQuery,
  SessionRecord,
  SessionStore,
  SessionSummary,
} from './store.ts'
