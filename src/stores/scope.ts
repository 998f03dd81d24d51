/** A store on a client of its own, and how to close that client. */
export interface Scope<Store> {
  store: Store
  close(): Promise<unknown>
}
