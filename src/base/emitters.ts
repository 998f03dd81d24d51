/** The part of a Node event emitter that tells of a lost connection. Vendors' types often leave it out. */
interface ErrorEmitter {
  on?(event: 'error', listener: () => void): unknown
  listenerCount?(event: 'error'): number
}

/** A lost connection fails the next call on a client anyway. Its event, with no listener, would end the process. */
export function survivingErrors<Client extends object>(client: Client): Client {
  const emitter: ErrorEmitter = client
  if (emitter?.listenerCount?.('error') === 0) emitter.on?.('error', () => {})
  return client
}

/** The same for a client that may be made on demand. */
export function survivingSource<Client extends object>(
  source: Client | (() => Client | Promise<Client>),
): Client | (() => Promise<Client>) {
  return typeof source === 'function'
    ? async () => survivingErrors(await source())
    : survivingErrors(source)
}
