// A value in a session or a cache is stored as JSON. What JSON lacks is written as `{"$":[kind, content]}`, such as
// `{"$":["bigint","7"]}`. So is a plain object that has a key `$`, which could be mistaken for
// that.

import { fromBase64, toBase64 } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'

type Kind = 'bigint' | 'number' | 'bytes' | 'date' | 'set' | 'map' | 'object'

const maxDepth = 64

const tagged = (kind: Kind, content: unknown): unknown => ({ $: [kind, content] })

/** Where a value is being stored, for errors. */
export interface ValueHolder {
  readonly name: string
  readonly code: string
}

/** A place inside the value that is being packed. */
interface Place {
  readonly holder: ValueHolder
  readonly path: string
  readonly ancestors: readonly object[]
}

function refuse({ holder, path }: Place, what: string): never {
  throw new SkepError(
    holder.code,
    `The ${holder.name} value "${path}" is ${what}. A ${holder.name} can hold text, numbers, bigints, booleans, null, dates, Uint8Arrays, and arrays, objects, Maps and Sets of those.`,
  )
}

function packNumber(value: number): unknown {
  if (Object.is(value, -0)) return tagged('number', '-0')
  return Number.isFinite(value) ? value : tagged('number', String(value))
}

function packContainer(value: object, place: Place): unknown {
  const { holder, path, ancestors } = place
  if (ancestors.includes(value)) refuse(place, 'inside itself')
  if (ancestors.length >= maxDepth) refuse(place, `nested more than ${maxDepth} deep`)
  const packItem = (item: unknown, key: string | number): unknown =>
    pack(item, { holder, path: `${path}.${key}`, ancestors: [...ancestors, value] })

  if (Array.isArray(value)) return Array.from(value, packItem)
  if (value instanceof Set) return tagged('set', Array.from(value, packItem))
  if (value instanceof Map) return tagged('map', Array.from(value, packItem))

  const prototype = Object.getPrototypeOf(value)
  const isPlain = prototype === null || prototype === Object.prototype
  if (!isPlain) refuse(place, `a ${value.constructor?.name}`)
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => [key, packItem(item, key)])
  return '$' in value ? tagged('object', entries) : Object.fromEntries(entries)
}

/** A value as data that JSON keeps whole. */
function pack(value: unknown, place: Place): unknown {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value
  if (typeof value === 'number') return packNumber(value)
  if (typeof value === 'bigint') return tagged('bigint', String(value))
  if (value === undefined) refuse(place, 'undefined')
  if (typeof value !== 'object') refuse(place, `a ${typeof value}`)
  if (value instanceof Uint8Array) return tagged('bytes', toBase64(value))
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) refuse(place, 'an invalid date')
    return tagged('date', value.toJSON())
  }
  return packContainer(value, place)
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
export function encodeValue(value: unknown, key: string, holder: ValueHolder): string {
  return JSON.stringify(pack(value, { holder, path: key, ancestors: [] }))
}

export function decodeValue(text: string): unknown {
  // A reviver makes parsing several times slower, and most values need none.
  return text.includes('{"$":') ? JSON.parse(text, unpack) : JSON.parse(text)
}
