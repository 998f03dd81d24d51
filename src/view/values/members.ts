// What a template may read of an object: what the app put there, and nothing of the language's own.
import { isList, isPlain } from './values.ts'

/**
 * Whether a prototype belongs to the runtime. A Web class may be written in JavaScript, but has a
 * `toStringTag`.
 */
function isBuiltIn(prototype: object): boolean {
  if (Object.hasOwn(prototype, Symbol.toStringTag)) return true
  const owningClass = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value
  return (
    typeof owningClass === 'function' &&
    /\[native code\]\s*\}$/.test(Function.prototype.toString.call(owningClass))
  )
}

/** The object and those of its prototypes that the app wrote. */
function* owners(object: object): Generator<object> {
  yield object
  let prototype = Object.getPrototypeOf(object)
  while (prototype && !isBuiltIn(prototype)) {
    yield prototype
    prototype = Object.getPrototypeOf(prototype)
  }
}

/** Names through which a template could reach `Function`, and so run any code. */
export const isReserved = (name: string) =>
  name === 'constructor' || name === '__proto__' || name === 'prototype'

/**
 * Whether a template may read this member: an entry of a Map, or what the app itself put on an
 * object.
 */
export function hasMember(object: object, key: unknown): boolean {
  if (object instanceof Map) return object.has(key)
  const name = String(key)
  if (isReserved(name)) {
    // Parsed JSON may have such a key, and then it is only data.
    return (
      Object.prototype.propertyIsEnumerable.call(object, name) &&
      typeof Reflect.get(object, name) !== 'function'
    )
  }
  if (Object.hasOwn(object, name)) return true
  return name in object && [...owners(object)].some((owner) => Object.hasOwn(owner, name))
}

export function member(object: object, key: unknown): unknown {
  if (!hasMember(object, key)) return undefined
  return object instanceof Map ? object.get(key) : Reflect.get(object, String(key))
}

export function memberNames(object: object): string[] {
  if (object instanceof Map) return [...object.keys()].map(String)
  return [...owners(object)]
    .flatMap(Object.getOwnPropertyNames)
    .filter((name) => hasMember(object, name))
}

/** Whether a value has named members, so that more can be set beside them. */
export const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !isList(value)

/**
 * A record with the members of both, where `over` wins. Getters stay lazy and methods keep their
 * object.
 */
export function overlay(under: unknown, over: unknown): object {
  const merged: Record<string, unknown> = {}
  for (const layer of [under, over].filter(isRecord)) {
    for (const name of isPlain(layer) ? Object.keys(layer) : memberNames(layer)) {
      const own = Object.getOwnPropertyDescriptor(layer, name)
      const isData = own !== undefined && 'value' in own && typeof own.value !== 'function'
      if (isData && !(name in merged)) {
        merged[name] = own.value
      } else {
        Object.defineProperty(merged, name, {
          get: () => bound(layer, name),
          enumerable: true,
          configurable: true,
        })
      }
    }
  }
  return merged
}

function bound(object: object, name: string): unknown {
  const value = member(object, name)
  return typeof value === 'function' ? value.bind(object) : value
}
