// Hono has no hook that runs between two middleware, or after the outermost one. But a middleware
// reads `c.res` to look at the response, and Hono reads it last of all, to send it. So a getter on
// one request's context can keep a header in place, whatever middleware the app has and in any
// order.

import type { Context } from 'hono'

interface Watch {
  readonly listeners: (() => void)[]
  /** True while the listeners run, so that they can read `c.res` themselves. */
  running: boolean
}

const watchKey = /* @__PURE__ */ Symbol('skep.watch')

type WatchedContext = Context & { [watchKey]?: Watch }

function notify(watch: Watch): void {
  watch.running = true
  try {
    for (const listener of watch.listeners) listener()
  } finally {
    watch.running = false
  }
}

// All requests share these two functions. A closure for each would make every use of `c` slower.
const responseAccessor: PropertyDescriptor & ThisType<WatchedContext> = {
  configurable: true,
  get() {
    const watch = this[watchKey]
    if (watch && !watch.running && this.finalized) notify(watch)
    return Reflect.get(Object.getPrototypeOf(this), 'res', this)
  },
  set(response) {
    Reflect.set(Object.getPrototypeOf(this), 'res', response, this)
  },
}

/**
 * Calls `listener` just before each read of `c.res`, once a handler has answered. It runs several
 * times in a request, so it must be cheap and safe to repeat.
 */
export function watchResponse(c: WatchedContext, listener: () => void): void {
  if (!c[watchKey]) {
    c[watchKey] = { listeners: [], running: false }
    Object.defineProperty(c, 'res', responseAccessor)
  }
  c[watchKey].listeners.push(listener)
}
