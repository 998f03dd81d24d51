import type { SessionStore } from '../../src/session/store.ts'

type Scope = ReturnType<NonNullable<SessionStore['forRequest']>>

/** A store that opens a client for each request, or for each call that is made outside one. */
export function perRequestStore(openScope: () => Scope): SessionStore {
  async function once<Result>(use: (store: SessionStore) => Promise<Result>): Promise<Result> {
    const { store, close } = openScope()
    try {
      return await use(store)
    } finally {
      // The call's outcome matters more than a client that will not close.
      await close().catch(() => {})
    }
  }

  // A scope opens nothing until it is used, so one can be made just to see what the store is.
  const { name, guarantees, count, sweep } = openScope().store
  return {
    name,
    guarantees,
    forRequest: openScope,
    read: (handle) => once((store) => store.read(handle)),
    create: (handle, record) => once((store) => store.create(handle, record)),
    patch: (handle, patch, seen) => once((store) => store.patch(handle, patch, seen)),
    delete: (handle) => once((store) => store.delete(handle)),
    list: (query) => once((store) => store.list(query)),
    count: count && (() => once(async (store) => (await store.count?.()) ?? 0)),
    sweep: sweep && (() => once(async (store) => (await store.sweep?.()) ?? 0)),
  }
}

/** A store on one client, or on a function that makes a client for each request. */
export function storeOnClient<Client extends object>(
  source: Client | (() => Client | Promise<Client>),
  build: (client: () => Client | Promise<Client>) => SessionStore,
  close: (client: Client) => unknown,
): SessionStore {
  if (typeof source !== 'function') return build(() => source)
  return perRequestStore(() => {
    let client: Promise<Client> | undefined
    const open = (): Promise<Client> => {
      client ??= Promise.resolve().then(source)
      return client
    }
    return { store: build(open), close: async () => client?.then(close, () => {}) }
  })
}
