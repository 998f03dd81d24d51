// On Workers, a connection belongs to the request that opened it. So a store may be given a
// function that makes a client. It then opens one for each request that needs it, and closes it
// afterwards.

import type { ClientSource } from '../../src/orm/internal.ts'
import type { Scope } from '../../src/stores/scope.ts'

/**
 * A store that opens a scope for each request, or for each call that is made outside one. Every
 * method of the scope's store must give a promise.
 */
export function perRequestStore<Store extends object>(openScope: () => Scope<Store>): Store {
  async function callInOwnScope(method: string, args: unknown[]): Promise<unknown> {
    const { store, close }: Scope<object> = openScope()
    try {
      return await Reflect.get(store, method).apply(store, args)
    } finally {
      // The call's outcome matters more than a client that will not close.
      await close().catch(() => {})
    }
  }

  // A scope opens nothing until it is used, so one can be made just to see what the store offers.
  const sample = openScope().store
  const shared = { ...sample, forRequest: openScope }
  for (const [name, member] of Object.entries(sample)) {
    if (typeof member === 'function') {
      Reflect.set(shared, name, (...args: unknown[]) => callInOwnScope(name, args))
    }
  }
  return shared
}

/** A store on one client, or on a function that makes a client for each request. */
export function storeOnClient<Client extends object, Store extends object>(
  source: ClientSource<Client>,
  makeStore: (getClient: () => Client | Promise<Client>) => Store,
  closeClient: (client: Client) => unknown = () => {},
): Store {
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
