// On Workers, a connection belongs to the request that opened it. So a store may be given a
// function that makes a client. It then opens one for each request that needs it, and closes it
// afterwards.

import type { SessionStore, StoreScope } from '../../src/session/store.ts'

/** A store that opens a scope for each request, or for each call that is made outside one. */
export function perRequestStore(openScope: () => StoreScope): SessionStore {
  async function inOwnScope<Result>(
    use: (store: SessionStore) => Promise<Result>,
  ): Promise<Result> {
    const { store, close } = openScope()
    try {
      return await use(store)
    } finally {
      // The call's outcome matters more than a client that will not close.
      await close().catch(() => {})
    }
  }

  // A scope opens nothing until it is used, so one can be made just to see what the store offers.
  const sample = openScope().store
  const shared: SessionStore = {
    name: sample.name,
    guarantees: sample.guarantees,
    forRequest: openScope,
    read: (handle) => inOwnScope((store) => store.read(handle)),
    create: (handle, record) => inOwnScope((store) => store.create(handle, record)),
    patch: (handle, patch, seen) => inOwnScope((store) => store.patch(handle, patch, seen)),
    delete: (handle) => inOwnScope((store) => store.delete(handle)),
    list: (query) => inOwnScope((store) => store.list(query)),
  }
  for (const method of ['count', 'sweep'] as const) {
    if (!sample[method]) continue
    // Every scope's store has the methods that the sample has.
    shared[method] = () => inOwnScope((store) => (store as Required<SessionStore>)[method]())
  }
  return shared
}

/** A store on one client, or on a function that makes a client for each request. */
export function storeOnClient<Client extends object>(
  source: Client | (() => Client | Promise<Client>),
  makeStore: (getClient: () => Client | Promise<Client>) => SessionStore,
  closeClient: (client: Client) => unknown = () => {},
): SessionStore {
  if (typeof source !== 'function') return makeStore(() => source)
  return perRequestStore(() => {
    let opening: Promise<Client> | undefined
    const store = makeStore(() => {
      opening ??= Promise.resolve().then(source)
      return opening
    })
    async function close(): Promise<void> {
      // A client that failed to open has nothing to close.
      const client = await opening?.catch(() => undefined)
      if (client) await closeClient(client)
    }
    return { store, close }
  })
}
