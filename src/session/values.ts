import { fromBase64, toBase64 } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'

// A value is stored as JSON. What JSON lacks is written {"$":[kind, content]}, and so is an object with a key "$".

const maxDepth = 64

function refuse(path: string, what: string): never {
  const fits =
    'text, numbers, bigints, booleans, null, dates, Uint8Arrays, and arrays, objects, Maps and Sets of those'
  throw new SkepError(
    'SESSION_VALUE',
    `The session value "${path}" is ${what}. A session can hold ${fits}.`,
  )
}

function pack(value: unknown, path: string, ancestors: readonly object[]): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value
  if (typeof value === 'bigint') return { $: ['bigint', String(value)] }
  if (Object.is(value, -0)) return { $: ['number', '-0'] }
  if (typeof value === 'number') {
    return Number.isFinite(value) ? value : { $: ['number', String(value)] }
  }
  if (typeof value !== 'object') {
    return refuse(path, value === undefined ? 'undefined' : `a ${typeof value}`)
  }
  if (value instanceof Uint8Array) return { $: ['bytes', toBase64(value)] }
  if (value instanceof Date) {
    return { $: ['date', value.toJSON() ?? refuse(path, 'an invalid date')] }
  }
  if (ancestors.includes(value)) return refuse(path, 'inside itself')
  if (ancestors.length >= maxDepth) return refuse(path, `nested more than ${maxDepth} deep`)

  const inner = (item: unknown, key: unknown): unknown =>
    pack(item, `${path}.${key}`, [...ancestors, value])
  if (Array.isArray(value)) return Array.from(value, inner)
  if (value instanceof Set) return { $: ['set', Array.from(value, inner)] }
  if (value instanceof Map) return { $: ['map', Array.from(value, inner)] }
  const prototype = Object.getPrototypeOf(value)
  if (prototype !== null && prototype !== Object.prototype) {
    return refuse(path, `a ${value.constructor?.name}`)
  }
  const entries = Object.entries(value).flatMap(([key, item]) =>
    item === undefined ? [] : [[key, inner(item, key)]],
  )
  return '$' in value ? { $: ['object', entries] } : Object.fromEntries(entries)
}

function revive(_: string, value: { $?: [string, never] } | null): unknown {
  if (!value?.$) return value
  const [kind, content] = value.$
  if (kind === 'bigint') return BigInt(content)
  if (kind === 'number') return Number(content)
  if (kind === 'bytes') return fromBase64(content)
  if (kind === 'date') return new Date(content)
  if (kind === 'set') return new Set(content)
  return kind === 'map' ? new Map(content) : Object.fromEntries(content)
}

/** A value as text. One that would not come back the same is refused, under the name `key`. */
export function encodeValue(value: unknown, key: string): string {
  return JSON.stringify(pack(value, key, []))
}

export function decodeValue(text: string): unknown {
  return text.includes('{"$":') ? JSON.parse(text, revive) : JSON.parse(text)
}
