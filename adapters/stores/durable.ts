/** The part of a Durable Object binding that a store uses. */
export interface DurableNamespace<Id> {
  idFromName(name: string): Id
  get(id: Id): {
    fetch(
      url: string,
      init: { method: string; body: string },
    ): Promise<{ json(): Promise<unknown> }>
  }
}

/** Calls a method of the object with this name. Its arguments and result travel as JSON. */
export async function callObject<Id, Result>(
  namespace: DurableNamespace<Id>,
  name: string,
  call: readonly [method: string, ...args: unknown[]],
): Promise<Result> {
  // A stub can stay broken after an error, so each call gets a new one.
  const stub = namespace.get(namespace.idFromName(name))
  const response = await stub.fetch('https://store.invalid/', {
    method: 'POST',
    body: JSON.stringify(call),
  })
  const reply = (await response.json()) as { result: Result }
  return reply.result
}

/**
 * The object's side of `callObject`. Calls go over fetch and not RPC, which would need
 * `cloudflare:workers` and so keep a store from loading elsewhere.
 */
export async function answerCall(target: object, request: Request): Promise<Response> {
  const [method, ...args] = (await request.json()) as [string, ...unknown[]]
  return Response.json({ result: await Reflect.get(target, method).apply(target, args) })
}
