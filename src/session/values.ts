// A session value is stored as JSON. What JSON lacks is written as `{"$":[kind, content]}`, such as
// `{"$":["bigint","7"]}`. So is a plain object that has a key `$`, which could be mistaken for
// that.

import { fromBase64, toBase64 } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'

type Kind = 'bigint' | 'number' | 'bytes' | 'date' | 'set' | 'map' | 'object'

const maxDepth = 64

const tagged = (kind: Kind, content: unknown): unknown => ({ $: [kind, content] })

function refuse(path: string, what: string): never {
  throw new SkepError(
    'SESSION_VALUE',
    `The session value "${path}" is ${what}. A session can hold text, numbers, bigints, booleans, null, dates, Uint8Arrays, and arrays, objects, Maps and Sets of those.`,
  )
}

function packNumber(value: number): unknown {
  if (Object.is(value, -0)) return tagged('number', '-0')
  return Number.isFinite(value) ? value : tagged('number', String(value))
}

function packContainer(value: object, path: string, ancestors: readonly object[]): unknown {
  if (ancestors.includes(value)) refuse(path, 'inside itself')
  if (ancestors.length >= maxDepth) refuse(path, `nested more than ${maxDepth} deep`)
  const packItem = (item: unknown, key: string | number): unknown =>
    pack(item, `${path}.${key}`, [...ancestors, value])

  if (Array.isArray(value)) return Array.from(value, packItem)
  if (value instanceof Set) return tagged('set', Array.from(value, packItem))
  if (value instanceof Map) return tagged('map', Array.from(value, packItem))

  const prototype = Object.getPrototypeOf(value)
  const isPlain = prototype === null || prototype === Object.prototype
  if (!isPlain) refuse(path, `a ${value.constructor?.name}`)
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => [key, packItem(item, key)])
  return '$' in value ? tagged('object', entries) : Object.fromEntries(entries)
}

/** A value as data that JSON keeps whole. `path` names it in errors. */
function pack(value: unknown, path: string, ancestors: readonly object[]): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value
  if (typeof value === 'number') return packNumber(value)
  if (typeof value === 'bigint') return tagged('bigint', String(value))
  if (value === undefined) refuse(path, 'undefined')
  if (typeof value !== 'object') refuse(path, `a ${typeof value}`)
  if (value instanceof Uint8Array) return tagged('bytes', toBase64(value))
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) refuse(path, 'an invalid date')
    return tagged('date', value.toJSON())
  }
  return packContainer(value, path, ancestors)
}

/**
 * A reviver for `JSON.parse`. The content's type depends on its kind, and `never` fits each use.
 */
function unpack(_key: string, value: { $?: [Kind, never] } | null): unknown {
  if (!value?.$) return value
  const [kind, content] = value.$
  switch (kind) {
    case 'bigint':
      return BigInt(content)
    case 'number':
      return Number(content)
    case 'bytes':
      return fromBase64(content)
    case 'date':
      return new Date(content)
    case 'set':
      return new Set(content)
    case 'map':
      return new Map(content)
    case 'object':
      return Object.fromEntries(content)
  }
}

/** A value as text. One that would not come back the same is refused, under the name `key`. */
export function encodeValue(value: unknown, key: string): string {
  return JSON.stringify(pack(value, key, []))
}

export function decodeValue(text: string): unknown {
  // A reviver makes parsing several times slower, and most values need none.
  return text.includes('{"$":') ? JSON.parse(text, unpack) : JSON.parse(text)
}
