/**
 * The part of a Node event emitter that tells of a lost connection. Vendors' types often leave it
 * out.
 */
interface ErrorEmitter {
  on?(event: 'error', listener: () => void): unknown
  listenerCount?(event: 'error'): number
}

/**
 * Keeps a client's `error` event from ending the process, as it does when nothing listens. Nothing
 * is hidden by this: the next call on the lost connection fails.
 */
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
