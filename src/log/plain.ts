import { foldKey, isSecretKey, redacted, withoutCredentials } from '../base/secrets.ts'

const maxDepth = 32
const maxObjects = 10_000
const maxRememberedKeys = 2000

/** How far the copy of one field has got. */
interface Walk {
  readonly ancestors: object[]
  objects: number
}

/** Copies logged values into plain JSON data, with secrets replaced. It never throws. */
export class PlainCopier {
  readonly #extraKeys: ReadonlySet<string>
  /** Whether each key seen so far is secret, to spare the patterns. */
  readonly #secret = new Map<string, boolean>()

  constructor(extraKeys: readonly string[]) {
    this.#extraKeys = new Set(extraKeys.map(foldKey))
  }

  /** The copy of `owner[key]`. */
  field(owner: object, key: string, walk?: Walk): unknown {
    if (this.#isSecret(key)) return redacted
    try {
      return this.#copy((owner as Record<string, unknown>)[key], walk)
    } catch {
      return '[unreadable]'
    }
  }

  #isSecret(key: string): boolean {
    let secret = this.#secret.get(key)
    if (secret === undefined) {
      if (this.#secret.size >= maxRememberedKeys) this.#secret.clear()
      secret = isSecretKey(key) || this.#extraKeys.has(foldKey(key))
      this.#secret.set(key, secret)
    }
    return secret
  }

  #copy(value: unknown, outer: Walk | undefined): unknown {
    if (typeof value === 'string') return withoutCredentials(value)
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value)
    if (typeof value === 'bigint' || typeof value === 'symbol') return String(value)
    if (typeof value === 'function') return '[function]'
    if (typeof value !== 'object' || value === null) return value
    const walk = outer ?? { ancestors: [], objects: 0 }
    if (walk.ancestors.includes(value)) return '[circular]'
    if (walk.ancestors.length >= maxDepth || walk.objects >= maxObjects) return '[truncated]'
    walk.objects++
    walk.ancestors.push(value)
    try {
      return this.#copyObject(value, walk)
    } finally {
      walk.ancestors.pop()
    }
  }

  #copyObject(value: object, walk: Walk): unknown {
    if (Array.isArray(value) || value instanceof Set) {
      return Array.from(value, (item) => this.#copy(item, walk))
    }
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
      return `[${value.byteLength} bytes]`
    }
    if (value instanceof Error) {
      const notEnumerable = ['cause', 'errors'].filter((key) => key in value)
      const keys = ['name', 'message', 'stack', ...Object.keys(value), ...notEnumerable]
      return this.#copyKeys(value, keys, walk)
    }
    if ('toJSON' in value && typeof value.toJSON === 'function') {
      return this.#copy(value.toJSON(), walk)
    }
    // Map, Headers, URLSearchParams and FormData all keep their contents behind `entries`.
    const object =
      'entries' in value && typeof value.entries === 'function'
        ? Object.fromEntries(value.entries())
        : value
    return this.#copyKeys(object, Object.keys(object), walk)
  }

  #copyKeys(owner: object, keys: readonly string[], walk: Walk): Record<string, unknown> {
    const copy: Record<string, unknown> = {}
    for (const key of keys) {
      copy[key === '__proto__' ? `_${key}` : key] = this.field(owner, key, walk)
    }
    return copy
  }
}
